<#
.SYNOPSIS
Builds, tests, packs and measures NativeRand. Everything it makes goes to artifacts/.

.DESCRIPTION
demo [FILE [RANK]]  a truncated SVD beside LAPACK's
sample NAME [ARGS]  the sample in samples/NAME
test                formatting, analyzers and every test
cli                 the program artifacts/cli/nativerand
pack                the NuGet packages, in artifacts/packages
capi                the C library for linux-x64, in artifacts/capi
soak [COUNT FIRST]  100,000 seeded cases of all families, from concurrent callers that cancel at random
bench [NAME]        the benchmarks whose names start with NAME, beside their peers
#>
[CmdletBinding()]
param(
    [Parameter(Position = 0)][ValidateSet('demo', 'sample', 'test', 'cli', 'pack', 'capi', 'soak', 'bench', 'help')][string] $Target = 'help',
    [Parameter(ValueFromRemainingArguments)][string[]] $Rest = @()
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
[string] $Caller = $env:NATIVERAND_CALLER_FOLDER ?? $PWD.Path
[string] $Artifacts = Join-Path $PSScriptRoot 'artifacts'

# Runs a program, and ends the build with its status if it fails.
function Invoke-Checked {
    [OutputType([string])]
    param([string] $Program, [string[]] $Arguments)
    & $Program @Arguments
    if ($LASTEXITCODE -ne 0) { exit $LASTEXITCODE }
}

function Invoke-Build {
    [OutputType([string])]
    param([string] $Verb, [string] $Project, [string[]] $More = @())
    Invoke-Checked dotnet (@($Verb, (Join-Path $PSScriptRoot $Project), '--configuration', 'Release', '--verbosity', 'quiet', '--nologo') + $More)
}

# Runs a built program in the caller's folder, where the paths that the caller typed make sense.
function Invoke-Program {
    [OutputType([string])]
    param([string] $Name)
    Set-Location -LiteralPath $Caller
    Invoke-Checked dotnet (@(Join-Path $Artifacts "bin/$Name/release/$Name.dll") + $Rest)
}

function Invoke-Pack {
    [OutputType([string])]
    param()
    [string] $folder = Join-Path $Artifacts 'packages'
    Remove-Item $folder -Recurse -ErrorAction Ignore
    Invoke-Build pack src/Packages.slnf @('--output', $folder)
}

function Invoke-CLibrary {
    [OutputType([string])]
    param()
    Invoke-Checked bash @((Join-Path $PSScriptRoot 'native/capi.sh'), (Join-Path $Artifacts 'capi'))
}

function Invoke-Tests {
    [OutputType([string])]
    param()
    [string] $results = Join-Path $Artifacts 'test-results'
    [string] $solution = Join-Path $PSScriptRoot 'NativeRand.sln'
    Remove-Item $results -Recurse -ErrorAction Ignore
    if ($env:NATIVERAND_TEST_DATA) { $env:NATIVERAND_TEST_DATA = [IO.Path]::GetFullPath($env:NATIVERAND_TEST_DATA, $Caller) }

    Invoke-Build build NativeRand.sln
    Invoke-Checked dotnet @('format', $solution, '--verify-no-changes', '--no-restore')
    Invoke-Pack
    if ($IsLinux -and [Runtime.InteropServices.RuntimeInformation]::OSArchitecture -eq 'X64') { Invoke-CLibrary }

    # The kernel tests run again with each wider instruction set switched off. Most tests keep one core busy, so two runs go at a time.
    [string] $unit = Join-Path $PSScriptRoot 'tests/NativeRand.Tests'
    [string[]] $kernels = @($unit, '--filter', 'Category=Kernel', '--environment')
    [string[][]] $runs = @(
        (, $unit),
        (, (Join-Path $PSScriptRoot 'tests/NativeRand.EndToEnd.Tests')),
        ($kernels + 'DOTNET_EnableAVX512=0'),
        ($kernels + 'DOTNET_EnableAVX2=0'),
        ($kernels + 'DOTNET_EnableHWIntrinsic=0')
    )
    [int[]] $statuses = 0..($runs.Count - 1) | ForEach-Object -ThrottleLimit 2 -Parallel {
        [string[]] $run = ($using:runs)[$_] + @('--logger', 'trx', '--results-directory', (Join-Path $using:results $_))
        dotnet test @run --configuration Release --no-build --nologo | ForEach-Object { [Console]::WriteLine($_) }
        $LASTEXITCODE
    }
    [int] $brokenRuns = @($statuses -ne 0).Count

    [string[]] $outcomes = @(Get-ChildItem $results -Recurse -Filter *.trx |
            Select-Xml -XPath '//*[local-name()="UnitTestResult"]/@outcome' | ForEach-Object { $_.Node.Value })
    [int] $passed = @($outcomes -eq 'Passed').Count
    [int] $skipped = @($outcomes -eq 'NotExecuted').Count
    # A run that crashed has no failed test to show, and counts as one.
    [int] $failed = [Math]::Max($outcomes.Count - $passed - $skipped, $brokenRuns)
    if ($skipped -gt 0) { "$skipped skipped" }
    "$passed passed, $failed failed"
    exit [int]($failed -gt 0 -or $passed -eq 0)
}

switch ($Target) {
    'demo' {
        Invoke-Build build samples/Demo
        Invoke-Program Demo
    }
    'sample' {
        [string[]] $names = @((Get-ChildItem (Join-Path $PSScriptRoot 'samples') -Directory).Name)
        [string] $name = $names -eq ($Rest | Select-Object -First 1) | Select-Object -First 1
        if (-not $name) { "The samples are: $($names -join ', ')."; exit 2 }
        $Rest = @($Rest | Select-Object -Skip 1)
        Invoke-Build build "samples/$name"
        Invoke-Program $name
    }
    'test' { Invoke-Tests }
    'cli' {
        # The assembly cannot be called nativerand, since assembly names ignore case. Its launcher can.
        [string] $folder = Join-Path $Artifacts 'cli'
        [string] $suffix = $IsWindows ? '.exe' : ''
        Invoke-Build publish src/NativeRand.Cli @('--use-current-runtime', '--output', $folder)
        Move-Item (Join-Path $folder "NativeRand.Cli$suffix") (Join-Path $folder "nativerand$suffix") -Force
        Join-Path $folder "nativerand$suffix"
    }
    'pack' {
        Invoke-Pack
        (Get-ChildItem (Join-Path $Artifacts 'packages')).FullName
    }
    'capi' {
        Invoke-CLibrary
        Join-Path $Artifacts 'capi'
    }
    'soak' {
        Invoke-Build build tests/NativeRand.Tests
        $env:NATIVERAND_SOAK = $Rest ? "$Rest" : '100000'
        $Rest = @('-class', '*.SoakTests', '-showLiveOutput')
        Invoke-Program NativeRand.Tests
    }
    'bench' {
        Invoke-Build build perf/NativeRand.Benchmarks
        # Both sides get the kernels that OpenBLAS would choose for this processor.
        Remove-Item Env:OPENBLAS_CORETYPE, Env:OPENBLAS_L2_SIZE -ErrorAction Ignore
        Invoke-Program NativeRand.Benchmarks
    }
    'help' { (Get-Help $PSCommandPath).Description.Text }
}

namespace NativeRand.Tests;

public class WorkspaceTests
{
    [Fact]
    public unsafe void BlocksAreAlignedAndSurviveTheGrowthOfOthers()
    {
        using var workspace = new Workspace();
        using var outer = workspace.Scope();
        var kept = outer.Span<int>(1000);
        kept.Fill(7);
        foreach (var length in (int[])[0, 1, 10_000, 3_000_000])
        {
            using var inner = workspace.Scope();
            var block = inner.Pointer<int>(length);
            new Span<int>(block, length).Fill(9);
            Assert.Equal(0, (nint)block % 64);
        }

        Assert.Equal(1000, kept.Count(7));
        Assert.Equal(12_004_000, workspace.ReservedBytes);
    }

    [Fact]
    public void MisuseIsRefused()
    {
        var workspace = new Workspace();
        using (workspace.Scope())
        {
            Exception? failure = null;
            var other = new Thread(() => failure = Record.Exception(() => workspace.Scope()));
            other.Start();
            other.Join();
            Assert.Contains("another thread", Assert.IsType<InvalidOperationException>(failure).Message, StringComparison.Ordinal);
            Check.Throws<InvalidOperationException>("in use", workspace.Dispose);
        }

        workspace.Dispose();
        workspace.Dispose();
        Assert.Equal(0, workspace.ReservedBytes);
        Assert.Throws<ObjectDisposedException>(() => workspace.Scope());
    }
}

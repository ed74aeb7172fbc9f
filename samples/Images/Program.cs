using Images;

// Low-rank methods on images. Without an input, each sample generates its own.
Action<string?, string>? sample = args.FirstOrDefault() switch
{
    "compression" => CompressionSample.Run,
    "eigenfaces" => EigenfacesSample.Run,
    "patches" => PatchesSample.Run,
    _ => null,
};
if (sample is null || args.Length is < 2 or > 3)
{
    Console.Error.WriteLine("Usage: compression OUT.png [IMAGE] | eigenfaces OUT.png [FOLDER] | patches OUT.png [IMAGE]");
    return 2;
}

try
{
    sample(args.ElementAtOrDefault(2), args[1]);
    return 0;
}
catch (Exception failure) when (failure is IOException or ArgumentException or UnauthorizedAccessException)
{
    Console.Error.WriteLine(failure.Message);
    return 1;
}

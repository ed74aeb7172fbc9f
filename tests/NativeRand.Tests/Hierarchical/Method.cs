namespace NativeRand.Tests.Hierarchical;

/// <summary>Each way into a compression.</summary>
public enum Method
{
    HbsOfDense,
    HbsOfProducts,
    HbsOfKernel,
    HodlrOfDense,
    HodlrOfProducts,
    HodlrOfEntries,
}

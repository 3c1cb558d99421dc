namespace Gluelet.Tests.Support;

internal static class Repository
{
    /// <summary>Ends in a slash.</summary>
    public static string Root { get; } =
        AppContext.BaseDirectory[..AppContext.BaseDirectory.LastIndexOf("artifacts", StringComparison.Ordinal)];
}

namespace Gluelet;

/// <summary>The settings of an <see cref="Engine"/>.</summary>
public sealed class EngineOptions
{
    /// <summary>
    /// The memory that each call plans for, at least 128. The default is half of the machine's, up to 2,048.
    /// </summary>
    public int? MemoryMegabytes { get; init; }

    /// <summary>Where local tables are registered. The default is <c>.gluelet</c> in the working folder.</summary>
    public string? CatalogFolder { get; init; }
}

using Gluelet.Time;

namespace Gluelet.Formats.Json.Writing;

/// <summary>Spark's options for writing JSON, with its defaults.</summary>
internal sealed record JsonStyle
{
    /// <summary>Leaves out a struct's null fields. Nulls in arrays and maps always stay.</summary>
    public bool IgnoresNullFields { get; init; } = true;

    public bool IsPretty { get; init; }

    public DateTimeFormats Times { get; init; } = DateTimeFormats.Default;
}

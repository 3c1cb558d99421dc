using Gluelet.Types;

namespace Gluelet.Formats;

/// <summary>What a finished file holds, for a table that lets engines skip files by it.</summary>
internal sealed record FileStatistics(IReadOnlyList<ColumnStatistics> Columns);

/// <summary>Of one scalar outside any array or map.</summary>
/// <param name="Path">From the row down through its structs.</param>
/// <param name="Bounds">Null where they are not known.</param>
internal sealed record ColumnStatistics(IReadOnlyList<string> Path, DataType Type, long Nulls, Bounds? Bounds);

/// <summary>The least and the greatest value.</summary>
internal abstract record Bounds
{
    /// <summary>Integers, a decimal's unscaled digits, a date's days or a timestamp's microseconds.</summary>
    internal sealed record Whole(long Min, long Max) : Bounds;

    internal sealed record Floating(double Min, double Max) : Bounds;

    /// <summary>UTF-8, in the order of its bytes.</summary>
    internal sealed record Text(byte[] Min, byte[] Max) : Bounds;
}

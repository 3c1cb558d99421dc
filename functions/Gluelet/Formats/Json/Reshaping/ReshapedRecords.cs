using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Reshaping;

/// <param name="Line">The line breaks before it in the text as it was read.</param>
/// <param name="Flaw">For a corrupt record, whose text is as it was.</param>
internal readonly record struct ReshapedRecord(int Start, int End, int Line, Flaw? Flaw);

/// <summary>What a chunk's new text holds, and what only its old text could tell.</summary>
internal sealed class ReshapedRecords
{
    public List<ReshapedRecord> All { get; } = [];

    /// <inheritdoc cref="Tape.Timestamps"/>
    public HashSet<int> Timestamps { get; } = [];

    /// <summary>Whether something was read that rightly gave no row.</summary>
    public bool PassesOverValues { get; set; }

    public bool HasMatch { get; init; }

    public int LinesBefore(int position) => All.FindLast(record => record.Start <= position).Line;
}

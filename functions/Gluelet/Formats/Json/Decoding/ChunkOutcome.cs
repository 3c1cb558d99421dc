using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>Something to tell the user about the text at a position in a chunk.</summary>
internal sealed record Remark(int Position, string Text);

internal sealed record BadRecord(Remark Reason, string Text);

/// <summary>A chunk as one plan decodes it. The rest is of use only if <see cref="FitsPlan"/>.</summary>
internal sealed class ChunkOutcome(ReadPlan plan)
{
    public ReadPlan Plan => plan;

    public bool FitsPlan => !IsSurprised && MissingColumn is null;

    public bool IsSurprised { get; set; }

    public ColumnRole? MissingColumn { get; set; }

    public RecordException? Failure { get; set; }

    public List<EncodedRows> Encoded { get; } = [];

    public RecordCounts Counts { get; set; }

    public bool HasReadable { get; set; }

    public bool HasMatch { get; set; }

    public Remark? FirstCorrupt { get; set; }

    public Remark? FirstMisfit { get; set; }

    public List<BadRecord> BadRecords { get; } = [];
}

namespace Gluelet.Formats;

/// <summary>Corrupt and rescued records are among the rows. Dropped ones are not.</summary>
internal readonly record struct RecordCounts(long Rows, long Corrupt, long Rescued, long Dropped)
{
    public static RecordCounts operator +(RecordCounts a, RecordCounts b) =>
        new(a.Rows + b.Rows, a.Corrupt + b.Corrupt, a.Rescued + b.Rescued, a.Dropped + b.Dropped);
}

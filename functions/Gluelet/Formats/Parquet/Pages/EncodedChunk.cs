using Parquet.Meta;

namespace Gluelet.Formats.Parquet.Pages;

/// <summary>What the end of a file says of one column chunk.</summary>
internal sealed record EncodedChunk(ColumnMetaData Metadata, IReadOnlyList<DataPage> Pages)
{
    /// <summary>The bounds of each page. Null if one with values has none, since the format allows no gap.</summary>
    public ColumnIndex? ToColumnIndex()
    {
        if (Pages.Any(page => page.HasValues && page.Statistics.MinValue is null))
            return null;
        return new()
        {
            NullPages = [.. Pages.Select(page => !page.HasValues)],
            MinValues = [.. Pages.Select(page => page.Statistics.MinValue ?? [])],
            MaxValues = [.. Pages.Select(page => page.Statistics.MaxValue ?? [])],
            NullCounts = [.. Pages.Select(page => page.Statistics.NullCount!.Value)],

            // Always true. An order would only let a reader bisect a list that is short anyway.
            BoundaryOrder = BoundaryOrder.UNORDERED,
        };
    }

    /// <summary>Where each page is. The data pages follow one another from the offset in the metadata.</summary>
    public OffsetIndex ToOffsetIndex()
    {
        List<PageLocation> locations = new(Pages.Count);
        long offset = Metadata.DataPageOffset;
        long firstRow = 0;
        foreach (DataPage page in Pages)
        {
            locations.Add(
                new()
                {
                    Offset = offset,
                    CompressedPageSize = page.StoredBytes,
                    FirstRowIndex = firstRow,
                }
            );
            offset += page.StoredBytes;
            firstRow += page.Rows;
        }

        return new() { PageLocations = locations };
    }
}

/// <param name="StoredBytes">With its header.</param>
internal readonly record struct DataPage(int StoredBytes, long Rows, bool HasValues, Statistics Statistics);

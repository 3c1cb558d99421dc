using Gluelet.Execution;
using Gluelet.Formats.Protobuf;
using Gluelet.Storage;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>Writes a stripe for each group of fragments. Its top-level columns are encoded side by side.</summary>
internal sealed class OrcFileWriter(OrcFileSchema schema, OrcOptions options, WorkerPool workers, IUpload upload)
    : IFileWriter
{
    private readonly FileFooter _footer = new(schema.Root, options);

    public long Length { get; private set; }

    public long HeldBytes => _footer.HeldBytes;

    public async Task WriteGroupAsync(IReadOnlyList<Fragment> fragments)
    {
        if (Length == 0)
            await WriteAsync(OrcRules.Magic.ToArray());
        StripeZone zone = StripeZone.Allowed(
            fragments.Aggregate(0, (mask, fragment) => mask | Section.ZoneMaskOf(fragment))
        )
            ?? throw new BadDataException(
                "the rows have a fraction of the last second of every hour around the start of 1970, "
                    + "and one stripe of ORC cannot hold them all. Write Parquet, or lower maxRecordsPerFile"
            );
        OrcColumn[] subtrees = [schema.Root with { Children = [] }, .. schema.Root.Children];
        List<EncodedColumn>[] encoded = await Task.WhenAll(
            subtrees.Select(column => workers.RunAsync(() => Encode(column, fragments, zone)))
        );
        EncodedColumn[] columns = [.. encoded.SelectMany(subtree => subtree)];

        ProtoWriter footer = new();
        ProtoWriter stripe = new ProtoWriter().Number(OrcFields.Stripe.Offset, Length);
        stripe.Number(OrcFields.Stripe.IndexLength, await WriteStreamsAsync(columns, column => column.Indexes, footer));
        stripe.Number(OrcFields.Stripe.DataLength, await WriteStreamsAsync(columns, column => column.Data, footer));
        foreach (EncodedColumn column in columns)
            footer.Message(OrcFields.StripeFooter.Encodings, column.Encoding);
        footer.Text(OrcFields.StripeFooter.TimeZone, zone.Name);
        stripe.Number(OrcFields.Stripe.FooterLength, await WriteAsync(footer));
        _footer.AddStripe(stripe, [.. columns.Select(column => column.Summary)]);
    }

    public async Task EndAsync()
    {
        long contentLength = Length;
        long metadataLength = await WriteAsync(_footer.StripeStatistics);
        long footerLength = await WriteAsync(_footer.ToMessage(contentLength));
        ReadOnlySpan<byte> postScript = _footer.PostScript(metadataLength, footerLength).Bytes;
        await WriteAsync([.. postScript, (byte)postScript.Length]);
    }

    private List<EncodedColumn> Encode(OrcColumn column, IReadOnlyList<Fragment> fragments, StripeZone zone)
    {
        using Packing packing = new(options, zone);
        ColumnEncoder encoder = ColumnEncoder.For(column, packing);
        int roomInGroup = 0;
        foreach (Fragment fragment in fragments)
        {
            encoder.Open(fragment, schema.SectionsOf(fragment));
            for (int left = fragment.Rows, count; left > 0; left -= count, roomInGroup -= count)
            {
                if (roomInGroup == 0)
                {
                    encoder.StartGroup();
                    roomInGroup = options.Stride;
                }

                count = Math.Min(left, roomInGroup);
                encoder.Write(count);
            }
        }

        return encoder.Finish();
    }

    /// <summary>Lists them in the stripe's footer too, and returns their length.</summary>
    private async Task<long> WriteStreamsAsync(
        EncodedColumn[] columns,
        Func<EncodedColumn, IReadOnlyList<StoredStream>> streamsOf,
        ProtoWriter footer
    )
    {
        long start = Length;
        foreach (EncodedColumn column in columns)
        {
            foreach (StoredStream stream in streamsOf(column))
            {
                ProtoWriter entry = new ProtoWriter()
                    .Number(OrcFields.Stream.Kind, (long)stream.Kind)
                    .Number(OrcFields.Stream.Column, column.Id)
                    .Number(OrcFields.Stream.Length, await WriteAsync(stream));
                footer.Message(OrcFields.StripeFooter.Streams, entry);
            }
        }

        return Length - start;
    }

    private Task<long> WriteAsync(ProtoWriter metadata)
    {
        using Packing packing = new(options, zone: default);
        return WriteAsync(StreamOutput.Of(StreamKind.Data, metadata.Bytes, packing));
    }

    private async Task<long> WriteAsync(StoredStream stream)
    {
        foreach (byte[] chunk in stream.Chunks)
            await WriteAsync(chunk);
        return stream.Length;
    }

    private ValueTask WriteAsync(byte[] bytes)
    {
        Length += bytes.Length;
        return upload.WriteAsync(bytes);
    }
}

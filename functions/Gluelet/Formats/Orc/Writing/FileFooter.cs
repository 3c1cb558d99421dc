using Gluelet.Formats.Protobuf;
using Gluelet.Types;

namespace Gluelet.Formats.Orc.Writing;

/// <summary>Gathers what the end of a file says of its stripes.</summary>
internal sealed class FileFooter(OrcColumn root, OrcOptions options)
{
    /// <summary>No writer has this number, and readers take an unknown one for a writer without old faults.</summary>
    private const int WriterId = 71;

    /// <summary>The first that a writer other than Java's may name.</summary>
    private const int WriterVersion = 6;

    private static readonly string s_software = $"Gluelet {typeof(FileFooter).Assembly.GetName().Version!.ToString(3)}";

    private readonly ColumnSummary[] _columns = [.. root.Nodes.Select(column => new ColumnSummary(column))];
    private readonly List<ProtoWriter> _stripes = [];

    public ProtoWriter StripeStatistics { get; } = new();

    public long HeldBytes => StripeStatistics.Bytes.Length;

    /// <param name="place">Its offset and lengths.</param>
    public void AddStripe(ProtoWriter place, IReadOnlyList<ColumnSummary> columns)
    {
        _stripes.Add(place.Number(OrcFields.Stripe.Rows, columns[0].Values));
        ProtoWriter statistics = new();
        foreach ((ColumnSummary ofFile, ColumnSummary ofStripe) in _columns.Zip(columns))
        {
            statistics.Message(OrcFields.List.Items, ofStripe.ToMessage());
            ofFile.Add(ofStripe);
        }

        StripeStatistics.Message(OrcFields.List.Items, statistics);
    }

    public ProtoWriter ToMessage(long contentLength)
    {
        ProtoWriter footer = new ProtoWriter()
            .Number(OrcFields.Footer.HeaderLength, OrcRules.Magic.Length)
            .Number(OrcFields.Footer.ContentLength, contentLength);
        foreach (ProtoWriter stripe in _stripes)
            footer.Message(OrcFields.Footer.Stripes, stripe);
        foreach (OrcColumn column in root.Nodes)
            footer.Message(OrcFields.Footer.Types, TypeOf(column));
        footer.Number(OrcFields.Footer.Rows, _columns[0].Values);
        foreach (ColumnSummary column in _columns)
            footer.Message(OrcFields.Footer.Statistics, column.ToMessage());
        return footer
            .Number(OrcFields.Footer.RowIndexStride, options.Stride)
            .Number(OrcFields.Footer.Writer, WriterId)
            .Number(OrcFields.Footer.Calendar, (long)CalendarKind.ProlepticGregorian)
            .Text(OrcFields.Footer.SoftwareVersion, s_software);
    }

    public ProtoWriter PostScript(long metadataLength, long footerLength) =>
        new ProtoWriter()
            .Number(OrcFields.PostScript.FooterLength, footerLength)
            .Number(OrcFields.PostScript.Compression, (long)options.Codec)
            .Number(OrcFields.PostScript.BlockSize, options.BlockBytes)
            .Packed(OrcFields.PostScript.Version, [0, 12])
            .Number(OrcFields.PostScript.MetadataLength, metadataLength)
            .Number(OrcFields.PostScript.WriterVersion, WriterVersion)
            .Blob(OrcFields.PostScript.Magic, OrcRules.Magic);

    private static ProtoWriter TypeOf(OrcColumn column)
    {
        ProtoWriter type = new ProtoWriter()
            .Number(OrcFields.Type.Kind, (long)column.Kind)
            .Packed(OrcFields.Type.Children, column.Children.Select(child => (long)child.Id));
        foreach (Field field in (column.Type as StructType)?.Fields ?? [])
            type.Text(OrcFields.Type.FieldNames, field.Name);
        if (column.Type is DecimalType digits)
            type.Number(OrcFields.Type.Precision, digits.Precision).Number(OrcFields.Type.Scale, digits.Scale);
        if (column.Type.Kind is not TypeKind.TimestampNtz)
            return type;
        ProtoWriter mark = new ProtoWriter()
            .Text(OrcFields.Pair.Key, OrcColumn.TypeAttribute)
            .Text(OrcFields.Pair.Value, OrcColumn.Zoneless);
        return type.Message(OrcFields.Type.Attributes, mark);
    }
}

using Gluelet.Columns;
using Gluelet.Formats.Json.Writing;
using Gluelet.Time;
using Gluelet.Transforms;
using Gluelet.Types;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>Gives one thread's rows a field's new type, and moves values between the field and the rescue column by whether they fit it.</summary>
/// <param name="addsRescueColumn">Whether rows that lack the column get it.</param>
internal sealed class ColumnRetyper(TypeChange change, string rescueColumn, bool addsRescueColumn)
{
    private readonly ScalarCast _cast = new(change.To, DateTimeFormats.Default, isExact: true);
    private readonly JsonSplice _splice = new();

    /// <summary>The values that came back into the field.</summary>
    public long Recovered { get; private set; }

    /// <summary>The values that the new type cannot hold exactly.</summary>
    public long Rescued { get; private set; }

    /// <summary>Whether such a value had nowhere to go, so that the rows must be discarded.</summary>
    public bool LacksRescueColumn { get; private set; }

    public IRowSink Before(IRowSink writer) => new Sink(this, writer);

    private Column Retype(Column rows)
    {
        Field? field = ((StructType)rows.Type).Find(rescueColumn);
        if (field is null && addsRescueColumn)
            return Retype(
                rows.WithMembers([.. rows.Members(), new(rescueColumn, Column.Nulls(DataType.String, rows.Length))])
            );
        if (field is { Type.Kind: not TypeKind.String })
            throw new InvalidJobException(
                $"the column {Printable.Excerpt(rescueColumn)} is no string, so it holds no rescued values. Name the right one with --rescued-column"
            );

        int at = ((StructType)rows.Type).IndexOf(rescueColumn);
        RescuedValues rescued = new(
            at < 0 ? Column.Nulls(DataType.String, rows.Length) : rows.Members()[at].Column,
            rescueColumn
        );
        rows = change.Apply(
            rows,
            (values, place) => Recover(Cast(values, place, rescued), values, place, rescued),
            (around, place) => Recover(around, around, place, rescued)
        );
        LacksRescueColumn |= at < 0 && Rescued > 0;
        return at < 0
            ? rows
            : rows.WithMembers([
                .. rows.Members().Select((member, i) => i == at ? member with { Column = rescued.Build() } : member),
            ]);
    }

    private Column Cast(Column values, Place place, RescuedValues rescued)
    {
        List<int> refused = [];
        Column cast = values.Type == change.To ? values : _cast.Apply(values, refused);
        ColumnJson writer = new();
        ByteBuffer json = new();
        foreach (int index in refused)
        {
            if (place.Locate(index) is not (int row, string path))
                continue;
            json.Clear();
            writer.Write(values, index, json);
            rescued.Add(row, path, json.Written.ToArray());
            Rescued++;
        }

        return cast;
    }

    /// <param name="old">Only a slot that was null in it takes a value.</param>
    private Column Recover(Column column, Column old, Place place, RescuedValues rescued)
    {
        Dictionary<int, JsonSplice.Value> found = [];
        for (int index = 0; index < old.Length && !rescued.IsEmpty; index++)
        {
            if (
                old.IsValid(index)
                || place.Locate(index) is not (int row, string path)
                || rescued.Find(row, path) is not byte[] json
                || _splice.TryRead(json, column.Type) is not JsonSplice.Value value
            )
            {
                continue;
            }

            found[index] = value;
            rescued.Remove(row, path);
            Recovered++;
        }

        return found.Count == 0
            ? column
            : JsonSplice.Build(
                column,
                [.. Enumerable.Range(0, column.Length).Select(index => (index, found.GetValueOrDefault(index)))]
            );
    }

    private sealed class Sink(ColumnRetyper retyper, IRowSink writer) : IRowSink
    {
        public IRowEncoder CreateEncoder() => new Encoder(retyper, writer.CreateEncoder());

        public void Append(EncodedRows rows) => writer.Append(rows);

        public bool TrySetSchema(StructType schema) =>
            writer.TrySetSchema((StructType)retyper.Retype(Column.Nulls(schema, 0)).Type);

        public void Reset()
        {
            (retyper.Recovered, retyper.Rescued, retyper.LacksRescueColumn) = (0, 0, false);
            writer.Reset();
        }
    }

    private sealed class Encoder(ColumnRetyper retyper, IRowEncoder writer) : IRowEncoder
    {
        public EncodedRows Encode(Batch batch) =>
            writer.Encode(retyper.Retype(Column.Of(batch)).ToBatch(batch.SourcePath));
    }
}

using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Writing;
using Gluelet.Time;
using Gluelet.Transforms;
using Gluelet.Transforms.Fitting;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Tables.Maintenance.Widening;

/// <summary>
/// Gives one thread's rows a field's new type, and moves values between the field and the rescue column by whether they
/// fit it.
/// </summary>
/// <param name="addsRescueColumn">Whether rows that lack the column get it.</param>
internal sealed class ColumnRetyper(TypeChange change, RescueColumn rescueColumn, bool addsRescueColumn)
{
    /// <summary>Format version 1 has rescued values under their source keys too.</summary>
    private readonly RescuedPaths _paths = new(change.Table);

    /// <summary>The old type, with its fields named as the source spelt them.</summary>
    private readonly DataType _keyed = change.From.Map(field: field =>
        field with
        {
            Name = field.Key,
            Spelling = null,
        }
    );

    /// <summary>The values that came back into the field.</summary>
    public long Recovered { get; private set; }

    /// <summary>The values that the new type cannot hold exactly.</summary>
    public long Rescued { get; private set; }

    /// <summary>Whether such a value had nowhere to go, so that the rows must be discarded.</summary>
    public bool LacksRescueColumn { get; private set; }

    public IRowSink Before(IRowSink writer) => new Sink(this, writer);

    /// <summary>A file may lack some of the table's fields, or have others.</summary>
    private static Column Rename(Column column, DataType from, DataType to)
    {
        if (from.ElementType is DataType element && column.Type.ElementType is not null)
            return column.WithElements(Rename(column.Elements, element, to.ElementType!));
        if (from is not StructType before || column.Type is not StructType)
            return column;
        NamedColumn Renamed(NamedColumn member)
        {
            int at = before.IndexOf(member.Name);
            Field? after = at < 0 ? null : ((StructType)to).Fields[at];
            return after is null ? member : new(after.Name, Rename(member.Column, before.Fields[at].Type, after.Type));
        }

        return column.WithMembers([.. column.Members().Select(Renamed)]);
    }

    private Column Retype(Column rows)
    {
        if (change.IsRespelling)
            return Rename(rows, change.From, change.To);
        Field? field = ((StructType)rows.Type).Find(rescueColumn.Name);
        if (field is null && addsRescueColumn)
            return Retype(
                rows.WithMembers([
                    .. rows.Members(),
                    new(rescueColumn.Name, Column.Nulls(DataType.String, rows.Length)),
                ])
            );
        if (field is { Type.Kind: not TypeKind.String })
            throw new InvalidJobException(
                $"the column {Printable.Excerpt(rescueColumn.Name)} is no string, so it holds no rescued values. "
                    + "Name the right one with --rescued-column"
            );

        int at = ((StructType)rows.Type).IndexOf(rescueColumn.Name);
        RescuedValues rescued = new(
            at < 0 ? Column.Nulls(DataType.String, rows.Length) : rows.Members()[at].Column,
            rescueColumn.Name
        );
        rescued.RenamePaths(_paths.InColumnNames);
        rows = change.Apply(
            rows,
            (values, place) =>
                Recover(RecoverMembers(Cast(values, place, rescued), place, rescued), values, place, rescued),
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
        // In a map or in JSON text, the source's keys need no respelling.
        List<int> refused = [];
        values = values.Type == change.To ? values : Rename(values, change.From, _keyed);
        Column cast =
            values.Type == change.To ? values
            : change.To is MapType ? ToMap(values, refused)
            : new ScalarCast(change.To, DateTimeFormats.Default, ConversionRule.Exact).Apply(values, refused);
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

    /// <summary>A field that is null is no key of the map.</summary>
    private Column ToMap(Column structs, List<int> refused)
    {
        SortedSet<int> spoilt = [];
        Column maps = ExactParser().Parse(structs, change.To, (index, _, _) => spoilt.Add(index));
        refused.AddRange(spoilt);
        return maps;
    }

    private Column RecoverMembers(Column values, Place place, RescuedValues rescued)
    {
        if (change is not { From: StructType fields, To: MapType })
            return values;
        RescuedMembers members = new(fields, ExactParser(), rescued);
        Column maps = members.Into(values, place);
        Recovered += members.Recovered;
        return maps;
    }

    private JsonColumnParser ExactParser() =>
        new(
            new()
            {
                Records = new() { Times = rescueColumn.Spellings },
                Limits = new() { Depth = ReadLimits.MaxDepth },
            }
        )
        {
            Rule = ConversionRule.Exact,
        };

    /// <param name="old">Only a slot that was null in it takes a value.</param>
    private Column Recover(Column column, Column old, Place place, RescuedValues rescued)
    {
        Dictionary<int, (int Row, string Path)> candidates = [];
        for (int index = 0; index < old.Length && !rescued.IsEmpty; index++)
        {
            if (
                !old.IsValid(index)
                && place.Locate(index) is (int row, string path)
                && rescued.Find(row, path) is not null
            )
                candidates[index] = (row, path);
        }

        if (candidates.Count == 0 || column.Type is MapType { Key.Kind: not TypeKind.String })
            return column;

        // The JSON reader builds the column anew, from its own values and the rescued ones in their places.
        ColumnBuilder texts = new(DataType.UnparsedJson);
        ColumnJson writer = new();
        ByteBuffer json = new();
        for (int index = 0; index < column.Length; index++)
        {
            json.Clear();
            if (candidates.TryGetValue(index, out (int Row, string Path) at))
                json.Append(rescued.Find(at.Row, at.Path));
            else
                writer.Write(column, index, json);
            texts.AppendBytes(json.Written);
        }

        Column rebuilt = ExactParser().Parse(new(DataType.UnparsedJson, texts.Build()), column.Type, (_, _, _) => { });
        foreach (
            (int row, string path) in candidates
                .Where(candidate => rebuilt.IsValid(candidate.Key))
                .Select(candidate => candidate.Value)
        )
        {
            rescued.Remove(row, path);
            Recovered++;
        }

        return rebuilt;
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

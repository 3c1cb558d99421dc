using System.Text;
using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Inference;
using Gluelet.Storage;
using Gluelet.Time;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>Fills the columns that no key leads to: the two safety columns, and the source's name and time.</summary>
internal sealed class AddedColumns(DecodeContext context, TapeWriter writer, ReadPlan plan)
{
    private readonly ColumnRole[] _roles =
    [
        .. plan.Root.Fields!.All.Where(field => field.Value.Type is not null).Select(field => field.Role),
    ];

    /// <summary>As in Spark, a misfit marks its record corrupt only if the job's own schema has that column.</summary>
    private readonly bool _misfitsAreCorrupt =
        context.Options.Records is { RescuesAll: false, Schema: StructType schema } options
        && schema.Find(options.CorruptColumn) is not null;

    public RecordCounts Fill(ArrayData[] columns, ReadOnlySpan<Row> rows, Split source)
    {
        RecordCounts counts = new() { Rows = rows.Length };
        for (int i = 0; i < _roles.Length; i++)
        {
            if (_roles[i] <= ColumnRole.Absent)
                continue;
            columns[i] = _roles[i] switch
            {
                ColumnRole.Corrupt => Corrupt(rows),
                ColumnRole.Rescued => context.Misfits.Count + context.Strays.Count == 0 ? columns[i] : Rescued(rows),
                _ => Constant(_roles[i], source, rows.Length),
            };
            int filled = rows.Length - columns[i].NullCount;
            counts += new RecordCounts
            {
                Corrupt = _roles[i] == ColumnRole.Corrupt ? filled : 0,
                Rescued = _roles[i] == ColumnRole.Rescued ? filled : 0,
            };
        }
        return counts;
    }

    private ArrayData Corrupt(ReadOnlySpan<Row> rows)
    {
        HashSet<int> spoiled = [];
        foreach (Row row in _misfitsAreCorrupt && context.Misfits.Count > 0 ? rows : [])
        {
            if (!row.IsCorrupt && UnstoredValues.AnyIn(context.Tape, row.Token, context.Misfits))
                spoiled.Add(row.Start);
        }
        ColumnBuilder column = new(DataType.String);
        foreach (Row row in rows)
        {
            if (row.IsCorrupt || spoiled.Contains(row.Start))
                column.AppendBytes(writer.Source(row.Start, row.End));
            else
                column.AppendNull();
        }
        return column.Build();
    }

    private ArrayData Rescued(ReadOnlySpan<Row> rows)
    {
        List<int> tokens = [.. context.Misfits, .. context.Strays];
        tokens.Sort();
        ColumnBuilder column = new(DataType.String);
        foreach (Row row in rows)
        {
            if (!row.IsCorrupt && UnstoredValues.AnyIn(context.Tape, row.Token, tokens))
                column.AppendBytes(writer.Rescued(UnstoredValues.In(context, row.Token, plan.Root, tokens)));
            else
                column.AppendNull();
        }
        return column.Build();
    }

    private static ArrayData Constant(ColumnRole role, Split source, int length)
    {
        ColumnBuilder column = new(role == ColumnRole.FileName ? DataType.String : DataType.Timestamp);
        byte[] path = Encoding.UTF8.GetBytes(source.Path);
        for (int i = 0; i < length; i++)
        {
            if (role == ColumnRole.FileName)
                column.AppendBytes(path);
            else
                column.Append(Epoch.Micros(source.Modified));
        }
        return column.Build();
    }
}

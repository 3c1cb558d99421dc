using System.Text;
using System.Text.RegularExpressions;
using Gluelet.Columns;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Formats.Json.Writing;
using Gluelet.Sql.Kernels;
using Gluelet.Sql.Spark.Values;
using Gluelet.Time;
using Gluelet.Transforms.Steps;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>They use the readers and the writer of jobs.</summary>
internal static partial class JsonFunctions
{
    /// <summary>A job's files keep the microseconds, and Spark does not.</summary>
    private static readonly JsonStyle s_style = new()
    {
        Times = new()
        {
            Timestamp = JavaPattern.Parse("yyyy-MM-dd'T'HH:mm:ss.SSSXXX"),
            TimestampNtz = JavaPattern.Parse("yyyy-MM-dd'T'HH:mm:ss.SSS"),
        },
    };

    public static SparkFunction[] All { get; } =
    [
        new("get_json_object", "string, constant", Query)
        {
            Note = "A path of names and indexes, with one `[*]` at most",
        },
        new("from_json", "string, constant", Parse) { Note = "A misfit below the top level is an error" },
        new("to_json", "any", Write),
    ];

    /// <summary>One cell of <c>json_tuple</c>, for the key in the second argument.</summary>
    public static Value MemberOf(Call call) =>
        SparkPath().IsMatch($"$['{call.Text(1)}']")
            ? Query(call, RecordPath.Parse($"$['{call.Text(1)}']"), takesFirstKey: false)
            : throw call.Unsupported($"the key '{Printable.Excerpt(call.Text(1))}'");

    private static Column FirstOf(Batch batch) => new(batch.Schema.Fields[0].Type, batch.Columns[0]);

    private static Value Query(Call call)
    {
        if (!SparkPath().IsMatch(call.Text(1)) || call.Text(1).Split("[*]").Length > 2)
            throw call.Unsupported($"the path '{Printable.Excerpt(call.Text(1))}'");
        return Query(call, call.Parsed(1, RecordPath.Parse), takesFirstKey: true);
    }

    private static Value Query(Call call, RecordPath path, bool takesFirstKey) => call.ByBatch(DataType.String, batch =>
        {
            JsonColumnQuery query = new(path, followsSpark: true) { TakesFirstKey = takesFirstKey };
            Column found = query.Run(FirstOf(batch), broken: []);
            return row => Boxed.At(found.Data, found.Type, row);
        });

    private static Value Parse(Call call)
    {
        DataType type = call.Parsed(1, FromJson.ParseType);
        return call.ByBatch(type, batch =>
        {
            Func<int, object?> respelt = Read(Respelt(FirstOf(batch), type, keepsDigits: false), type);
            if (!$"{type}".Contains("decimal"))
                return respelt;
            Func<int, object?> exact = Read(Respelt(FirstOf(batch), type, keepsDigits: true), type);
            return row => WithDecimals(respelt(row), exact(row), type);
        });
    }

    private static Func<int, object?> Read(Column texts, DataType type)
    {
        HashSet<int> broken = [];
        Column parsed = new JsonColumnParser(new()) { FollowsSpark = true }.Parse(texts, type, (row, path, value) =>
        {
            if (path.Length == 0)
                broken.Add(row);
            else if ((type as StructType)?.Find(path) is null)
                throw new GlueletException(
                    $"from_json: {Printable.Excerpt(path)} does not fit its type: {Printable.Excerpt(value)}"
                );
        });

        // Of a text that it cannot read, Spark makes a struct of nulls.
        return row =>
            broken.Contains(row) && type is StructType fields
                ? new object?[fields.Fields.Count]
                : Boxed.At(parsed.Data, type, row);
    }

    /// <summary>
    /// Where a string field takes another kind of value, Spark writes that anew, without spaces. It also takes a lone
    /// object for an array of one, and null for a struct of nulls.
    /// </summary>
    private static Column Respelt(Column texts, DataType type, bool keepsDigits)
    {
        JsonColumnParser parser = new(new()) { FollowsSpark = true };
        TapeWriter writer = new(parser.Tape) { RespellsFractions = !keepsDigits };
        Dictionary<int, int> tokens = parser
            .Tokenize(texts, broken: [])
            .ToArray()
            .ToDictionary(slot => slot.Index, slot => slot.Token);
        ColumnBuilder respelt = new(DataType.String);
        for (int row = 0; row < texts.Length; row++)
        {
            if (!texts.IsValid(row))
                respelt.AppendNull();
            else if (!tokens.TryGetValue(row, out int token))
                respelt.AppendBytes(texts.Data.BytesAt(row));
            else if (type is ArrayType { Element: StructType } && parser.Tape[token].Kind is TokenKind.Object)
                respelt.AppendBytes([(byte)'[', .. writer.Value(token), (byte)']']);
            else
                respelt.AppendBytes(
                    type is StructType && parser.Tape[token].Kind is TokenKind.Null ? "{}"u8 : writer.Value(token)
                );
        }

        return new(DataType.String, respelt.Build());
    }

    /// <summary>A decimal keeps the digits that a double would lose.</summary>
    private static object? WithDecimals(object? respelt, object? exact, DataType type) =>
        (respelt, exact) is (object?[] parts, object?[] exactParts)
            ? parts
                .Select(
                    (part, i) =>
                        WithDecimals(part, exactParts[i], (type as StructType)?.Fields[i].Type ?? Boxed.ElementOf(type))
                )
                .ToArray()
        : type is DecimalType ? exact
        : respelt;

    private static Value Write(Call call)
    {
        DataType type =
            call[0].Type.IsNested || call[0].Type.IsUntyped ? call[0].Type : throw call.Unsupported($"{call[0].Type}");
        return call.ByBatch(DataType.String, batch =>
        {
            (JsonValueWriter writer, ByteBuffer text) = (new(type, s_style), new());
            return row =>
            {
                text.Clear();
                writer.Write(batch.Columns[0], row, text);
                return batch.Columns[0].IsValid(row) ? Encoding.UTF8.GetString(text.Written) : null;
            };
        });
    }

    [GeneratedRegex(@"^\$(\.[\w-]+|\['[^'?\\]+'\]|\[([0-9]+|\*)\])*\z")]
    private static partial Regex SparkPath();
}

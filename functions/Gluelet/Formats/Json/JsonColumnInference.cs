using Gluelet.Columns;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Inference;
using Gluelet.Types;

namespace Gluelet.Formats.Json;

/// <summary>
/// Infers the type of a column of JSON text, by the reader's own rules. Any number of threads may parse while one
/// learns. Only objects and arrays count, so that a stray <c>404</c> does not make the whole column a string.
/// </summary>
/// <param name="route">
/// Where the values will stand in the rows, as <see cref="ReadRequest.LaterTypeOf"/> knows it.
/// </param>
internal sealed class JsonColumnInference(JsonOptions options, ReadRequest request, FieldRoute route)
{
    private const string Key = "value";

    /// <summary>Every column covers every row, so wide and sparse values take far more room than their text.</summary>
    private const int MaxCells = 1 << 20;

    private readonly SchemaInference _inference = new(
        options,
        request with
        {
            TableSchema = null,
            LaterTypeOf = inner => request.LaterTypeOf(inner with { Steps = [.. route.Steps, .. inner.Steps.Skip(1)] }),
        }
    );

    private volatile ValuePlan _plan = new(ShapeKind.Null, DataType.Untyped, isFixed: false);

    /// <summary>How many texts may be parsed at once.</summary>
    public int MaxRows => Math.Max(1, MaxCells / (_plan.Type?.LeafCount ?? 1));

    /// <summary>Null if a text would change the type, and so must be learnt first.</summary>
    /// <param name="rescue">As for <see cref="JsonColumnParser.Parse"/>.</param>
    public Column? TryParse(Column texts, Action<int, string, byte[]?> rescue) =>
        texts.IsAllNull
            ? Column.Nulls(_plan.Type ?? DataType.Untyped, texts.Length)
            : NewParser().TryParse(texts, _plan, rescue);

    public void Learn(Column texts)
    {
        JsonColumnParser parser = NewParser();
        Slot[] values = [.. parser.Tokenize(texts, broken: [])];
        try
        {
            _inference.LearnField(parser.Tape, Key, [.. values.Select(value => value.Token)]);
        }
        catch (RecordException)
        {
            throw new BadDataException(
                $"the JSON has more than {options.Limits.LeafColumns:N0} leaf columns, which is the limit. "
                    + "If an object's keys are data, give a schema with a map. Otherwise raise maxLeafColumns"
            );
        }
        _plan = _inference.Plan().Root.Fields!.All.First(field => field.Role == ColumnRole.Data).Value;
    }

    private JsonColumnParser NewParser() => new(options) { TakesScalars = false };
}

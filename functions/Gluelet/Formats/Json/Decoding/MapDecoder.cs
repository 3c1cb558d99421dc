using Apache.Arrow;
using Gluelet.Columns;
using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>
/// A list of an object's members. Of a repeated key the last stays, since readers refuse a map that has one twice.
/// </summary>
internal sealed class MapDecoder(ValuePlan plan, DecodeContext context) : ListDecoder(plan, context)
{
    private readonly ColumnDecoder _keys = For(new(ShapeKind.Scalar, DataType.String, isFixed: true), context);
    private readonly SlotList _keySlots = new();
    private readonly List<int> _hashes = [];

    protected override void AddElements(Token[] tokens, int container)
    {
        Tape tape = Context.Tape;
        Dictionary<string, int>? lastOf = null;
        if (MayRepeatKeys(container))
        {
            lastOf = [];
            for (int key = container + 1; !tape.IsEnd(key); key = tape.After(key + 1))
                lastOf[tape.StringAt(key)] = key;
        }
        for (int key = container + 1; !tape.IsEnd(key); key = tape.After(key + 1))
        {
            if (lastOf is null || lastOf[tape.StringAt(key)] == key)
                Elements.Add(Elements.LastIndex + 1, key + 1);
        }
    }

    protected override ArrayData Child(ArrayData elements)
    {
        _keySlots.Clear();
        foreach (Slot value in Elements.All)
            _keySlots.Add(value.Index, value.Token - 1);
        Apache.Arrow.Types.MapType type = (Apache.Arrow.Types.MapType)ArrowTypes.From(Plan.Type!);
        return new(
            type.KeyValueType,
            elements.Length,
            0,
            0,
            (ArrowBuffer[])[ArrowBuffer.Empty],
            [_keys.Decode(_keySlots.All, elements.Length), elements]
        );
    }

    private bool MayRepeatKeys(int container)
    {
        Tape tape = Context.Tape;
        _hashes.Clear();
        for (int key = container + 1; !tape.IsEnd(key); key = tape.After(key + 1))
        {
            HashCode hash = default;
            hash.AddBytes(tape.ContentOf(tape[key]));
            _hashes.Add(hash.ToHashCode());
        }
        _hashes.Sort();
        for (int i = 1; i < _hashes.Count; i++)
        {
            if (_hashes[i] == _hashes[i - 1])
                return true;
        }
        return false;
    }
}

using Gluelet.Columns;
using Gluelet.Formats.Json.Decoding;
using Gluelet.Formats.Json.Framing;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;

namespace Gluelet.Formats.Json;

/// <summary>
/// Spark's <c>get_json_object</c>: a string comes without its quotes, any other value as JSON, and several matches as
/// an array.
/// </summary>
/// <param name="followsSpark">
/// Whether it does so to the letter: a fraction becomes a double, a null in an array is the text <c>null</c>, and
/// <c>[*]</c> takes no object's members.
/// </param>
internal sealed class JsonColumnQuery(RecordPath path, bool followsSpark = false)
{
    private readonly JsonColumnParser _parser = new(new()) { FollowsSpark = followsSpark };
    private readonly List<int> _matches = [];
    private readonly ByteBuffer _list = new();

    /// <summary>Whether the first of a repeated key counts, and not the last.</summary>
    public bool TakesFirstKey { get; init; }

    private Tape Tape => _parser.Tape;

    /// <param name="broken">Gets the index of each text that is not JSON.</param>
    public Column Run(Column texts, List<int> broken)
    {
        ColumnBuilder output = new(DataType.String);
        TapeWriter writer = new(Tape) { RespellsFractions = followsSpark };
        bool isDefinite = path.IsDefinite;
        foreach (Slot slot in _parser.Tokenize(texts, broken))
        {
            _matches.Clear();
            Find(slot.Token, stage: 0);
            if (_matches.Count == 0)
                continue;
            while (output.Length < slot.Index)
                output.AppendNull();
            int match = TakesFirstKey ? _matches[0] : _matches[^1];
            output.AppendBytes(
                isDefinite && Tape[match].IsString ? Tape.ContentOf(Tape[match])
                : isDefinite || _matches.Count == 1 ? writer.Value(match)
                : List(writer)
            );
        }
        while (output.Length < texts.Length)
            output.AppendNull();
        return new(DataType.String, output.Build());
    }

    private ReadOnlySpan<byte> List(TapeWriter writer)
    {
        _list.Clear();
        foreach (int match in _matches)
        {
            _list.Append(_list.Length == 0 ? (byte)'[' : (byte)',');
            _list.Append(writer.Value(match));
        }
        _list.Append((byte)']');
        return _list.Written;
    }

    private void Find(int value, int stage, bool isMember = false)
    {
        if (stage == RecordPath.Outside || (Tape[value].Kind == TokenKind.Null && (isMember || !followsSpark)))
            return;
        if (stage == path.LastStage)
        {
            AddMatches(value);
        }
        else if (Tape[value].Kind == TokenKind.Array)
        {
            for (int element = value + 1, index = 0; !Tape.IsEnd(element); element = Tape.After(element))
                Find(element, path.StageOfElement(stage, index++));
        }
        else if (
            Tape[value].Kind == TokenKind.Object
            && !(followsSpark && path.StageOfElement(stage, 0) != RecordPath.Outside)
        )
        {
            for (int key = value + 1; !Tape.IsEnd(key); key = Tape.After(key + 1))
                Find(key + 1, path.StageOfMember(stage, Tape.ContentOf(Tape[key])), isMember: true);
        }
    }

    private void AddMatches(int value)
    {
        try
        {
            if (path.Rest is null)
                _matches.Add(value);
            else
                _matches.AddRange(new PathQuery(Tape, path).Matches(value).Select(match => match.Token));
        }
        catch (RecordException failed)
        {
            throw new BadDataException(failed.Message, failed);
        }
    }
}

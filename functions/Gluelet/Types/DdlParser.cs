using System.Text;

namespace Gluelet.Types;

/// <summary>Reads Spark DDL and Hive type strings. Anything wrong is a <see cref="FormatException"/>.</summary>
internal sealed class DdlParser
{
    private const int MaxDepth = 1000;

    private readonly string _text;
    private int _position;
    private int _depth;

    /// <summary>The length of the last type read, if that was a varchar or a char, or a container of them.</summary>
    private int? _length;

    private DdlParser(string text) => _text = text;

    /// <summary>Reads <c>a int, b string</c> or <c>struct&lt;a:int,b:string&gt;</c>.</summary>
    public static StructType ParseSchema(string text)
    {
        DdlParser parser = new(text);
        if (parser.TakeWord("struct") && parser.Take('<'))
            return (StructType)ParseType(text);
        parser._position = 0;
        return parser.ToEnd(new StructType(parser.List(parser.NamedField)));
    }

    public static DataType ParseType(string text) => ParseColumn("", text).Type;

    /// <summary>A column of a catalog, where the name and the type are given apart.</summary>
    public static Field ParseColumn(string name, string type)
    {
        DdlParser parser = new(type);
        return parser.ToEnd(parser.FieldNamed(name));
    }

    /// <summary>Reads <c>a.b int, c string</c>: types for fields at any depth.</summary>
    public static IReadOnlyList<SchemaHint> ParseHints(string text)
    {
        DdlParser parser = new(text);
        return parser.ToEnd(
            parser.List(() =>
            {
                List<string> path = parser.Path();
                parser.Take(':');
                return new SchemaHint(path, parser.Type());
            })
        );
    }

    private T ToEnd<T>(T parsed)
    {
        SkipBlanks();
        return _position == _text.Length ? parsed : throw Expected("a comma or the end");
    }

    private List<T> List<T>(Func<T> item)
    {
        List<T> items = [item()];
        while (Take(','))
            items.Add(item());
        return items;
    }

    private List<string> Path()
    {
        List<string> path = [Name(stopAtDot: true)];
        while (Take('.'))
            path.Add(path.Count < MaxDepth ? Name(stopAtDot: true) : throw Expected("a shorter path"));
        return path;
    }

    private Field NamedField()
    {
        string name = Name(stopAtDot: false);
        Take(':');
        Field field = FieldNamed(name);
        if (TakeWord("not") && !TakeWord("null"))
            throw Expected("NULL");
        if (TakeWord("comment"))
            SkipQuotedText();
        return field;
    }

    private Field FieldNamed(string name)
    {
        Field field = new(name, Type()) { MaxLength = _length };
        _length = null;
        return field;
    }

    private DataType Type()
    {
        _length = null;
        if (++_depth > MaxDepth)
            throw Expected($"at most {MaxDepth} levels of nesting");
        SkipBlanks();
        int start = _position;
        string word = Word().ToLowerInvariant();
        DataType? type = word switch
        {
            "array" => Enclosed('<', () => new ArrayType(Type()), '>'),
            "map" => Enclosed('<', MapArguments, '>'),
            "struct" => Enclosed('<', () => new StructType(List(NamedField)), '>'),
            "decimal" or "dec" or "numeric" => Peek('(')
                ? Enclosed('(', DecimalArguments, ')')
                : new DecimalType(10, 0),
            "varchar" or "char" when Peek('(') => Enclosed('(', LengthArgument, ')'),
            _ => ScalarTypeNames.Find(word),
        };
        _depth--;
        if (type is not null)
            return type;
        _position = start;
        throw Expected("a type, such as string, bigint or array<int>");
    }

    private MapType MapArguments()
    {
        DataType key = Type();
        return Take(',') ? new(key, Type()) : throw Expected("','");
    }

    private DecimalType DecimalArguments() => DecimalType.Checked(Number(), Take(',') ? Number() : 0);

    private DataType LengthArgument()
    {
        _length = Number();
        return DataType.String;
    }

    private T Enclosed<T>(char open, Func<T> inside, char close)
    {
        T value = Take(open) ? inside() : throw Expected($"'{open}'");
        return Take(close) ? value : throw Expected($"'{close}'");
    }

    private int Number() => int.TryParse(Word(), out int number) ? number : throw Expected("a number");

    /// <summary>
    /// Crawlers leave punctuation in struct field names unquoted, so a bare name runs up to a delimiter.
    /// </summary>
    private string Name(bool stopAtDot)
    {
        if (Take('`'))
            return QuotedName();
        int start = _position;
        while (
            _position < _text.Length
            && !char.IsWhiteSpace(_text[_position])
            && !":,<>`".Contains(_text[_position])
            && !(stopAtDot && _text[_position] == '.')
        )
            _position++;
        return _position > start ? _text[start.._position] : throw Expected("a name");
    }

    private string QuotedName()
    {
        StringBuilder name = new();
        while (_position < _text.Length)
        {
            char c = _text[_position++];
            if (c == '`' && (_position == _text.Length || _text[_position] != '`'))
                return name.Length > 0 ? name.ToString() : throw Expected("a name");
            name.Append(c == '`' ? _text[_position++] : c);
        }

        throw Expected("a closing backtick");
    }

    private void SkipQuotedText()
    {
        char quote =
            Take('\'') ? '\''
            : Take('"') ? '"'
            : throw Expected("quoted text");
        while (_position < _text.Length && _text[_position] != quote)
            _position = Math.Min(_text.Length, _position + (_text[_position] == '\\' ? 2 : 1));
        if (!Take(quote))
            throw Expected("a closing quote");
    }

    private string Word()
    {
        SkipBlanks();
        int start = _position;
        while (_position < _text.Length && ColumnNames.IsWordCharacter(_text[_position]))
            _position++;
        return _text[start.._position];
    }

    private bool TakeWord(string word)
    {
        int start = _position;
        if (Word().Equals(word, StringComparison.OrdinalIgnoreCase))
            return true;
        _position = start;
        return false;
    }

    private bool Peek(char c)
    {
        SkipBlanks();
        return _position < _text.Length && _text[_position] == c;
    }

    private bool Take(char c)
    {
        if (!Peek(c))
            return false;
        _position++;
        return true;
    }

    private void SkipBlanks()
    {
        while (_position < _text.Length && char.IsWhiteSpace(_text[_position]))
            _position++;
    }

    private FormatException Expected(string what) =>
        new(
            $"expected {what} at character {_position + 1}, "
                + $"found {(_position < _text.Length ? $"'{Printable.Excerpt(_text[_position..])}'" : "the end")}"
        );
}

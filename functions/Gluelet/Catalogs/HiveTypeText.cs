using Gluelet.Types;

namespace Gluelet.Catalogs;

/// <summary>
/// Edits a type string in place, so that what a <see cref="DataType"/> does not hold, such as <c>varchar(8)</c>,
/// survives when a struct grows.
/// </summary>
internal static class HiveTypeText
{
    /// <param name="type">What <paramref name="text"/> parses to.</param>
    public static string Change(string text, DataType type, DataType wanted)
    {
        string plain = TypeSpelling.Hive(wanted);
        if (TypeSpelling.Hive(type) == plain)
            return text;
        if (!type.IsNested || type.Kind != wanted.Kind)
            return plain;

        List<string> parts = Split(text[(text.IndexOf('<') + 1)..text.LastIndexOf('>')], ',');
        return (type, wanted) switch
        {
            (ArrayType old, ArrayType array) when parts.Count == 1 =>
                $"array<{Change(parts[0], old.Element, array.Element)}>",
            (MapType old, MapType map) when parts.Count == 2 =>
                $"map<{Change(parts[0], old.Key, map.Key)},{Change(parts[1], old.Value, map.Value)}>",
            (StructType old, StructType row) when parts.Count == old.Fields.Count =>
                $"struct<{string.Join(',', ChangeFields(old, row))}>",
            _ => plain,
        };

        IEnumerable<string> ChangeFields(StructType old, StructType row) =>
            row.Fields.Select(
                (field, i) => i < parts.Count ? ChangeField(parts[i], old.Fields[i], field) : Spell(field)
            );
    }

    private static string ChangeField(string text, Field old, Field wanted) =>
        old.Name == wanted.Name && Split(text, ':') is [string name, string type]
            ? $"{name}:{Change(type, old.Type, wanted.Type)}"
            : Spell(wanted);

    private static string Spell(Field field) => $"{TypeSpelling.Quote(field.Name)}:{TypeSpelling.Hive(field.Type)}";

    private static List<string> Split(string text, char separator)
    {
        List<string> parts = [];
        int depth = 0,
            start = 0;
        char quote = default;
        for (int i = 0; i < text.Length; i++)
        {
            char c = text[i];
            if (quote != default)
            {
                quote = c == quote ? default : quote;
            }
            else if (c is '`' or '\'' or '"')
            {
                quote = c;
            }
            else if (c is '<' or '(' or '>' or ')')
            {
                depth += c is '<' or '(' ? 1 : -1;
            }
            else if (c == separator && depth == 0)
            {
                parts.Add(text[start..i]);
                start = i + 1;
            }
        }

        return [.. parts, text[start..]];
    }
}

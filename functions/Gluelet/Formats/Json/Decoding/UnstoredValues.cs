using Gluelet.Formats.Json.Inference;
using Gluelet.Formats.Json.Tokens;
using Gluelet.Types;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>A value that is in no column.</summary>
/// <param name="Path">Such as <c>items[0].price</c>, in column names where there are any.</param>
/// <param name="Expected">The plan of its field, or null if it has none.</param>
internal sealed record UnstoredValue(string Path, int Token, ValuePlan? Expected);

/// <summary>Finds the paths of values that the decoders left out.</summary>
internal static class UnstoredValues
{
    public static bool AnyIn(Tape tape, int value, List<int> sortedTokens)
    {
        int found = sortedTokens.BinarySearch(value);
        return found >= 0 || (~found < sortedTokens.Count && sortedTokens[~found] < tape.After(value));
    }

    /// <summary>Those inside a row, outermost only.</summary>
    public static List<UnstoredValue> In(DecodeContext context, int row, ValuePlan plan, List<int> sortedTokens)
    {
        Tape tape = context.Tape;
        List<UnstoredValue> found = [];
        Search(row, plan, "");
        return found;

        void Search(int container, ValuePlan parent, string path)
        {
            int step = tape[container].Kind == TokenKind.Object ? 1 : 0,
                count = 0;
            parent = parent.Kinds?[step == 1 ? TypeKind.Struct : TypeKind.Array] ?? parent;

            // An object may stand for an array of one.
            while (step == 1 && parent.Kind == ShapeKind.Array)
                (parent, path) = (parent.Element!, $"{path}[0]");
            for (int at = container + 1; !tape.IsEnd(at); at = tape.After(at + step), count++)
            {
                int value = at + step;
                if (!AnyIn(tape, value, sortedTokens))
                    continue;
                string? key = step == 0 ? null : tape.StringAt(at);
                // A key whose field another key has taken goes by its own name.
                bool isStray = context.Strays.Contains(value);
                FieldPlan? field =
                    !isStray && parent.Fields?.Find(key!) is >= 0 and int index ? parent.Fields.All[index] : null;
                string? column = field?.Value.Type is null ? key : field.Name;
                string name = column is null
                    ? $"{path}[{count}]"
                    : $"{path}{(path.Length == 0 ? "" : ".")}{TypeSpelling.Quote(column)}";
                if (sortedTokens.BinarySearch(value) >= 0)
                    found.Add(new(name, value, field?.Value ?? parent.Element));
                else
                    Search(value, field?.Value ?? parent.Element!, name);
            }
        }
    }

    public static string Describe(Tape tape, UnstoredValue unstored) =>
        unstored.Expected is ValuePlan plan
            ? $"field {Printable.Excerpt(unstored.Path)}: expected "
                + $"{Printable.Excerpt(plan.Type?.ToString() ?? plan.Kind.ToString().ToLowerInvariant())}, "
                + $"found {Printable.Excerpt(tape.SourceOf(unstored.Token))}"
            : $"field {Printable.Excerpt(unstored.Path)} has no column";
}

using System.Text.Json.Nodes;
using Gluelet.Options;
using Gluelet.Transforms;

namespace Gluelet.Jobs.Definition;

/// <summary>Reads a job's <c>lookups</c>.</summary>
internal static class LookupSection
{
    private static readonly string[] s_takenNames = ["input", "myDataSource"];

    /// <param name="context">It has no target, since a job may look up rows in its own.</param>
    public static Lookup[] Parse(JsonNode? section, SourceContext context, List<string> warnings) =>
        section switch
        {
            null => [],
            JsonObject named =>
            [
                .. named.Select(entry => new Lookup(
                    NameOf(entry.Key),
                    SourceSection.Parse(new OptionSet(entry.Value, $"lookups.{entry.Key}", warnings), context)
                )),
            ],
            _ => throw new InvalidJobException("lookups: expected an object with a source for each name"),
        };

    public static void RequireDefined(IEnumerable<ITransform> transforms, Lookup[] lookups)
    {
        string[] names = [.. lookups.Select(lookup => lookup.Name)];
        foreach (
            JoinTransform join in transforms
                .OfType<JoinTransform>()
                .Where(join => !names.Contains(join.Lookup, StringComparer.OrdinalIgnoreCase))
        )
            throw new InvalidJobException(
                $"{join.Label}: frame2 must name one of the job's lookups, "
                    + $"found '{Printable.Excerpt(join.Lookup)}'.{Suggestion.For(join.Lookup, names)}"
            );
    }

    private static string NameOf(string name) =>
        name.Length > 0
        && name.All(Types.ColumnNames.IsWordCharacter)
        && !s_takenNames.Contains(name, StringComparer.OrdinalIgnoreCase)
            ? name
            : throw new InvalidJobException(
                $"lookups: a name has letters, digits and _, and is not input. Found '{Printable.Excerpt(name)}'"
            );
}

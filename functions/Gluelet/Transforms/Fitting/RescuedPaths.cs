using System.Text.RegularExpressions;
using Gluelet.Types;

namespace Gluelet.Transforms.Fitting;

/// <summary>
/// Respells the paths of rescued values, such as <c>`Order Lines`[0].price</c>, in a table's column names.
/// </summary>
/// <param name="named">
/// The schema whose names the paths have. Null if they may have the table's names or the source's keys.
/// </param>
internal sealed partial class RescuedPaths(StructType table, StructType? named = null)
{
    private readonly Dictionary<string, string> _known = [];

    public string InColumnNames(string path)
    {
        if (!_known.TryGetValue(path, out string? respelt))
            _known[path] = respelt = Respell(path);
        return respelt;
    }

    /// <summary>The field that a path leads to, without indexes and keys, and its type. Null if the table lacks it.</summary>
    public (string Field, DataType Type)? Locate(string path)
    {
        List<string> names = [];
        DataType? type = table;
        foreach (Match step in Step().Matches(InColumnNames(path)))
        {
            if (type is StructType row && step.Value[0] != '[')
            {
                names.Add(step.Value);
                type = row.Find(NameIn(step))?.Type;
            }
            else
            {
                type = type?.ElementType;
            }
        }
        return type is null || names.Count == 0 ? null : (string.Join('.', names), type);
    }

    /// <summary>Null unless the path is one name.</summary>
    public static string? OnlyNameIn(string path) =>
        Step().Match(path) is { Success: true } step && step.Value == path && path[0] != '[' ? NameIn(step) : null;

    /// <summary>Whether the path leads to the field, or into it.</summary>
    public static bool IsWithin(string path, FieldPath field) =>
        Step()
            .Matches(path)
            .Where(step => step.Value[0] != '[')
            .Select(NameIn)
            .Take(field.Names.Count)
            .SequenceEqual(field.Names, StringComparer.OrdinalIgnoreCase);

    private static string NameIn(Match step) =>
        step.Value[0] == '`' ? step.Value[1..^1].Replace("``", "`") : step.Value;

    private string Respell(string path)
    {
        DataType? ours = table;
        DataType? theirs = named;
        return Step()
            .Replace(path, step =>
            {
                if (ours is not StructType row || step.Value[0] == '[')
                {
                    (ours, theirs) = (ours?.ElementType, theirs?.ElementType);
                    return step.Value;
                }

                string name = NameIn(step);
                Field? source = (theirs as StructType)?.Find(name);
                Field? column = source is null
                    ? row.Find(name) ?? OwnedBy(name, row)
                    : OwnedBy(source.Key, row) ?? row.Find(name);
                (ours, theirs) = (column?.Type, source?.Type);
                return column is null ? step.Value : TypeSpelling.Quote(column.Name);
            });
    }

    private static Field? OwnedBy(string key, StructType row) =>
        new KeyOwners(row, ColumnNames.Catalog).Find(key)?.Column;

    [GeneratedRegex(@"`([^`]|``)+`|\[[0-9]+\]|[^.`\[]+")]
    private static partial Regex Step();
}

using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Gluelet.Types;

/// <summary>How source keys become column names, and which keys count as the same name.</summary>
internal sealed class ColumnNames
{
    /// <summary>Glue allows 255 bytes. The rest is room for a collision's suffix.</summary>
    private const int MaxCatalogBytes = 240;

    private static readonly ColumnNames s_catalogFields = new(forCatalog: true) { IsInTypeText = true };

    private static readonly ColumnNames s_identifiers = new(forCatalog: false) { IsIdentifier = true };
    private static readonly ColumnNames s_catalogIdentifiers = new(forCatalog: true)
    {
        IsInTypeText = true,
        IsIdentifier = true,
    };

    private readonly bool _forCatalog;
    private readonly string _forbidden;

    private ColumnNames(bool forCatalog, string forbidden = "") => (_forCatalog, _forbidden) = (forCatalog, forbidden);

    /// <summary>Names stay as the source spells them.</summary>
    public static ColumnNames Verbatim { get; } = new(forCatalog: false);

    /// <summary>Lower case, with punctuation turned to an underscore: all that Athena accepts.</summary>
    public static ColumnNames Catalog { get; } = new(forCatalog: true);

    /// <summary>The names for the fields of structs, which a catalog spells inside their column's type.</summary>
    public ColumnNames OfFields =>
        Respell is not null ? Verbatim
        : _forCatalog && !IsIdentifier ? s_catalogFields
        : this;

    /// <summary>Narrowed to letters, digits and underscores, with no digit first.</summary>
    public ColumnNames AsIdentifiers => _forCatalog ? s_catalogIdentifiers : s_identifiers;

    private bool IsInTypeText { get; init; }

    private bool IsIdentifier { get; init; }

    private Func<string, string>? Respell { get; init; }

    /// <summary>For the columns of a database. The fields within them are JSON, and stay as they are.</summary>
    public static ColumnNames By(Func<string, string> respell) => new(forCatalog: false) { Respell = respell };

    /// <summary>A name that does not fit keeps its start, and gets a digest of the whole.</summary>
    public static string Shortened(string name, int keptCharacters) =>
        $"{string.Concat(name.EnumerateRunes().Take(keptCharacters))}_"
        + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)))[..8];

    /// <summary>As the source spells them, with an underscore for each of these characters.</summary>
    public static ColumnNames Without(string forbidden) => new(forCatalog: false, forbidden);

    public static bool IsWordCharacter(char c) => c == '_' || IsWord(char.GetUnicodeCategory(c)) || char.IsSurrogate(c);

    public string NameFor(string key)
    {
        string name = _forCatalog ? Sanitise(key) : _forbidden.Aggregate(key, (text, c) => text.Replace(c, '_'));
        if (!IsIdentifier)
            return Respell?.Invoke(name) ?? name;
        string word = string.Concat(name.Select(c => char.IsLetterOrDigit(c) ? c : '_'));
        return word.Length > 0 && char.IsDigit(word[0]) ? $"_{word}" : word;
    }

    /// <summary>Keys with the same fold would get the same name, apart from its case.</summary>
    public string Fold(string key) => _forCatalog ? NameFor(key) : NameFor(key).ToLowerInvariant();

    /// <summary>Whether a key's column had to take another name than the key's own.</summary>
    public bool IsSuffixed(string name, string key) => name != key && Fold(name) != Fold(key);

    /// <summary>
    /// The name for a key, with the first suffix that no name in <paramref name="taken"/> has; it joins them.
    /// </summary>
    public string UniqueNameFor(string key, HashSet<string> taken)
    {
        string plain = NameFor(key),
            name = plain;
        for (int suffix = 1; !taken.Add(name); suffix++)
            name = $"{plain}_{suffix}";
        return name;
    }

    private string Sanitise(string key)
    {
        StringBuilder clean = new(key.Length);
        foreach (Rune rune in key.EnumerateRunes())
            clean.Append(IsAllowed(rune) ? ToLower(rune) : new Rune('_'));
        string name = clean.ToString();
        return Encoding.UTF8.GetByteCount(name) <= MaxCatalogBytes ? name : Shortened(name, keptCharacters: 55);
    }

    /// <summary>Trino reads a type 16 bits at a time, and ends a name at anything but a letter or a digit.</summary>
    private bool IsAllowed(Rune rune) =>
        IsInTypeText ? rune.IsBmp && Rune.IsLetterOrDigit(rune) : IsWord(Rune.GetUnicodeCategory(rune));

    /// <summary>.NET leaves İ as it is. Java makes two characters of it, and then finds no such column.</summary>
    private static Rune ToLower(Rune rune) => rune.Value == 'İ' ? new('i') : Rune.ToLowerInvariant(rune);

    private static bool IsWord(UnicodeCategory category) =>
        category
            is <= UnicodeCategory.SpacingCombiningMark
                or UnicodeCategory.DecimalDigitNumber
                or UnicodeCategory.LetterNumber;
}

using Gluelet.Types;

namespace Gluelet.Formats.Json.Inference;

/// <param name="key">The source key that the field belongs to.</param>
internal sealed class Member(string name, string key, Shape shape)
{
    public string Name => name;

    public string Key => key;

    public Shape Shape => shape;

    public ColumnRole Role { get; init; }

    /// <summary>True for the fields of a table or a schema. Inferred ones follow them, sorted.</summary>
    public bool KeepsItsPlace { get; init; }

    /// <inheritdoc cref="Field.IsDeclared"/>
    public bool IsDeclared { get; set; }

    public bool IsPresent { get; set; } = true;

    /// <summary>Whether a record has spelt its key in another way.</summary>
    public bool HasOtherSpellings { get; set; }
}

/// <summary>
/// A struct's fields while they grow, and which source key goes to which, by the rule of <see cref="KeyOwners"/>.
/// </summary>
internal sealed class Members(ReadRequest request, UnknownKeys unknown)
{
    private readonly Dictionary<string, Member> _byKey = [];
    private readonly Dictionary<string, Member> _byKeyInAnyCase = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _taken = new(StringComparer.OrdinalIgnoreCase);

    public UnknownKeys Unknown => unknown;

    public bool IsRoot { get; init; }

    public ColumnNames Names => IsRoot ? request.Names : request.Names.OfFields;

    public List<Member> All { get; } = [];

    public Member? SpeltAs(string key) => _byKey.GetValueOrDefault(key);

    public Member? AlikeTo(string key) =>
        _byKeyInAnyCase.GetValueOrDefault(key)
        ?? (
            _byKeyInAnyCase.GetValueOrDefault(request.TargetNames.Fold(key)) is { IsDeclared: true } named
                ? named
                : null
        );

    public bool TakesOtherSpellings(Member member) => _byKeyInAnyCase.GetValueOrDefault(member.Key) == member;

    public void Reserve(string name) => _taken.Add(name);

    public string TakeNameFor(string key) => Names.UniqueNameFor(key, _taken);

    public Member Add(Member member)
    {
        All.Add(member);
        _taken.Add(member.Name);
        if (member.Role != ColumnRole.Data)
            return member;
        _byKey.TryAdd(member.Key, member);

        // Of several spellings, the one whose column has no suffix takes the rest, whatever their order.
        if (
            !_byKeyInAnyCase.TryGetValue(member.Key, out Member? earlier)
            || (IsSuffixed(earlier) && !IsSuffixed(member))
        )
            _byKeyInAnyCase[member.Key] = member;
        return member;
    }

    private bool IsSuffixed(Member member) => request.TargetNames.IsSuffixed(member.Name, member.Key);
}

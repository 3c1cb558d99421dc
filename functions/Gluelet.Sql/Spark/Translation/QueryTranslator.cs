using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Gluelet.Sql.Native;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Translation;

/// <summary>
/// Translates Spark's queries to DuckDB's. Whatever it cannot is a <see cref="TranslationException"/>.
/// </summary>
/// <param name="Resolve">Gives what a table's name, or any other leaf of the tree, stands for.</param>
internal sealed record QueryTranslator(Emitter Emitter, Func<Relation, Relation> Resolve)
{
    private ImmutableDictionary<string, Relation> Views { get; init; } = TemporaryViews.None;

    private ImmutableDictionary<string, Query> Definitions { get; init; } =
        ImmutableDictionary.Create<string, Query>(StringComparer.OrdinalIgnoreCase);

    /// <param name="outer">The columns of the queries around it.</param>
    public Query Translate(Relation relation, Scope? outer = null) =>
        relation switch
        {
            _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw new TranslationException(
                "a query nests too deeply, or a view reads itself"
            ),
            Query query => query,
            AmongViews bound => (this with { Views = bound.Views }).Translate(bound.Query, outer),
            Select select => Selection(select, outer),
            SetOperation operation => Combine(operation, outer),
            With with => Define(with, outer),
            InlineTable table => Inline(table),
            Pivot pivot => new PivotTranslator(this, pivot).Translate(outer),
            _ => Translate(Select.AllOf(relation), outer),
        };

    /// <param name="where">The condition that its rows will have to meet.</param>
    public From TranslateFrom(Relation relation, Scope? outer, Expression? where = null) =>
        relation switch
        {
            _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw new TranslationException(
                "a query nests too deeply, or a view reads itself"
            ),
            Query or Select or SetOperation or With or InlineTable or Pivot => AsTable(Translate(relation, outer)),
            AmongViews bound => (this with { Views = bound.Views }).TranslateFrom(bound.Query, outer, where),
            Scan scan => Read(scan),
            NumberRange range => Read(
                new($"range({range.Start}, {range.End}, {range.Step})", new([new("range", DataType.Long)])),
                "id"
            ),
            AliasedTable aliased => Renamed(
                TranslateFrom(aliased.Table, outer),
                aliased.Name is null ? [] : [aliased.Name],
                aliased.Columns
            ),
            Join join => new JoinTranslator(this, join, outer).Translate(),
            LateralView view => new GeneratorTranslator(this).Lateral(view, outer, where),
            NamedTable { Parts: [string name] } when Definitions.TryGetValue(name, out Query? defined) => Renamed(
                AsTable(defined),
                [name],
                []
            ),
            NamedTable table => Renamed(Resolved(table), table.Parts, []),
            _ => Resolved(relation),
        };

    public From AsTable(Query query)
    {
        string alias = NewAlias();
        return new(
            $"({query.Sql}) AS {alias}",
            [.. query.Columns.Select((column, i) => column with { Value = new($"{alias}.c{i}", column.Value.Type) })]
        );
    }

    private string NewAlias() => $"t{Emitter.NextNumber()}";

    /// <summary>A view does not see the definitions of the query that names it.</summary>
    private From Resolved(Relation leaf)
    {
        Relation? view = leaf is NamedTable { Parts: [string name] } ? Views.GetValueOrDefault(name) : null;
        return (this with { Definitions = Definitions.Clear() }).TranslateFrom(view ?? Resolve(leaf), outer: null);
    }

    /// <summary>
    /// The cast gives a type that Spark lacks, such as an unsigned integer, the one that stands for it.
    /// </summary>
    private From Read(Scan scan, string? onlyName = null)
    {
        string alias = NewAlias();
        StructType plain = (StructType)
            scan.Schema.Map(
                type => type.IsUntyped || type is DecimalType ? type with { Choices = null } : new(type.Kind),
                field => new(field.Name, field.Type)
            );
        return new(
            $"{scan.Sql} AS {alias}",
            [
                .. plain.Fields.Select(field => new BoundColumn(
                    onlyName ?? field.Name,
                    new($"{alias}.{SqlText.Name(field.Name)}::{Value.Spell(field.Type)}", field.Type)
                )),
            ]
        );
    }

    private static From Renamed(From table, IReadOnlyList<string> qualifier, IReadOnlyList<string> names)
    {
        BoundColumn[] columns = [.. table.Columns.Where(column => !column.IsHidden)];
        if (names.Count > 0 && names.Count != columns.Length)
            throw new TranslationException(
                $"{Printable.Count(names.Count, "name")} cannot name {Printable.Count(columns.Length, "column")}"
            );
        return table with
        {
            Columns =
            [
                .. columns.Select(
                    (column, i) => new BoundColumn(names.Count > 0 ? names[i] : column.Name, column.Value, qualifier)
                ),
            ],
        };
    }

    private Query Selection(Select select, Scope? outer)
    {
        From? from = select.From is null ? null : TranslateFrom(select.From, outer, select.Where);
        ExpressionTranslator input = new(this, new(from?.Columns ?? [], outer));
        return select.Items.SelectMany(input.Expand).Any(GeneratorTranslator.IsGenerator)
            ? new GeneratorTranslator(this).Selection(select, from, outer)
            : new SelectTranslator(this, select, from, outer).Translate();
    }

    private Query Define(With with, Scope? outer)
    {
        (Query definition, string alias) = (Translate(with.Definition, outer), NewAlias());
        Query query = (
            this with
            {
                Definitions = Definitions.SetItem(with.Name, definition with { Sql = $"FROM {alias}" }),
            }
        ).Translate(with.Query, outer);
        return query with { Sql = $"WITH {alias} AS ({definition.Sql}) FROM ({query.Sql})" };
    }

    private Query Combine(SetOperation operation, Scope? outer)
    {
        From[] sides = [AsTable(Translate(operation.Left, outer)), AsTable(Translate(operation.Right, outer))];
        DataType[] types = WiderTypes(
            [.. sides.Select(side => side.Columns.Select(column => column.Value).ToArray())],
            operation.Operator
        );
        Query[] queries =
        [
            .. sides.Select(side =>
                Query.Selecting(
                    [
                        .. side.Columns.Zip(types, (column, type) =>
                            column with
                            {
                                Value = Emitter.Cast(column.Value, type),
                            }
                        ),
                    ],
                    $" FROM {side.Sql}"
                )
            ),
        ];
        return queries[0] with
        {
            Sql = $"{queries[0].Sql} {operation.Operator}{(operation.KeepsCopies ? " ALL" : "")} {queries[1].Sql}",
        };
    }

    private Query Inline(InlineTable table)
    {
        ExpressionTranslator expressions = new(this, new([]));
        Value[][] rows = [.. table.Rows.Select(row => row.Select(expressions.Translate).ToArray())];
        DataType[] types = WiderTypes(rows, "values");
        IEnumerable<string> texts = rows.Select(row =>
            $"({string.Join(", ", row.Zip(types, Emitter.Cast).Select(cell => cell.Sql))})"
        );
        IEnumerable<string> names = table
            .Rows[0]
            .Select((cell, i) => cell is Aliased named ? named.Names[0] : $"col{i + 1}");
        return Query.Selecting(
            [.. names.Select((name, i) => new BoundColumn(name, new($"col{i}", types[i])))],
            $" FROM (VALUES {string.Join(", ", texts)})"
        );
    }

    private static DataType[] WiderTypes(Value[][] rows, string clause) =>
        rows.All(row => row.Length == rows[0].Length)
            ? [.. rows[0].Select((_, i) => Coercion.Wider(rows.Select(row => row[i].Type)))]
            : throw new TranslationException(
                $"all parts of {clause.ToUpperInvariant()} must have the same number of columns"
            );
}

using Gluelet.Columns;
using Gluelet.Sql.Spark.Syntax;
using Gluelet.Sql.Spark.Values;
using Gluelet.Types;

namespace Gluelet.Sql.Spark.Functions;

/// <summary>One use of a function. Its arguments have the types of its signature.</summary>
internal sealed record Call(Application Syntax, IReadOnlyList<Value> Arguments, Emitter Emitter)
{
    /// <summary>The condition of an aggregate's <c>FILTER</c>.</summary>
    public Value? Filter { get; init; }

    /// <summary>DuckDB's <c>OVER</c> clause.</summary>
    public string? Over { get; init; }

    /// <summary>Gives the body of a lambda, with these values for its parameters.</summary>
    public required Func<Lambda, IReadOnlyList<Value>, Value> Bind { get; init; }

    /// <summary>Makes the names of lambda parameters differ from those of the lambdas around them.</summary>
    public required int Depth { get; init; }

    public string Name => Syntax.Function;

    public int Count => Arguments.Count;

    public Value this[int index] => Arguments[index];

    /// <summary>The constants are part of it, since a kernel may have been prepared for them.</summary>
    private string Key =>
        $"{Name} {string.Join(", ", Arguments.Select(argument => argument.Literal is null ? "" : argument.Sql))}";

    /// <inheritdoc cref="Templates"/>
    public Value Sql(DataType type, string template) => Templates.Fill(type, template, Arguments);

    /// <inheritdoc cref="Emitter.ByRow"/>
    public Value ByRow(DataType type, Func<object[], object?> body) => Emitter.ByRow(Key, type, body, Arguments);

    public Value ByBatch(DataType type, Func<Batch, Func<int, object?>> open) =>
        Emitter.ByBatch(Key, type, open, Arguments);

    /// <summary>A value that differs at each evaluation.</summary>
    /// <param name="sql">Gets a number to work in, since DuckDB would take two calls of the same text for one.</param>
    public Value Draw(DataType type, Func<int, string> sql) =>
        Sql(type, sql(Emitter.NextNumber())) with
        {
            IsVolatile = true,
        };

    public Value Cast(int index, DataType type) => Emitter.Cast(Arguments[index], type);

    public Call With(params IReadOnlyList<Value> arguments) => this with { Arguments = arguments };

    public Call Widened(bool promotesToString = true) => With(Emitter.Widened(Arguments, promotesToString));

    /// <summary>Another function of the table.</summary>
    public Value Apply(string function, params IReadOnlyList<Value> arguments) =>
        SparkFunctions.Apply(this with { Syntax = new(function, arguments), Arguments = arguments });

    /// <summary>An argument that must be a string in the query itself.</summary>
    public string Text(int index) =>
        this[index].Literal is { Text: string text } ? text : throw Unsupported($"no constant as argument {index + 1}");

    public T Parsed<T>(int index, Func<string, T> parse)
    {
        try
        {
            return parse(Text(index));
        }
        catch (FormatException wrong)
        {
            throw new TranslationException($"{Name} cannot take '{Printable.Excerpt(Text(index))}': {wrong.Message}");
        }
    }

    public int Integer(int index) =>
        this[index].Literal?.Integer is >= int.MinValue and <= int.MaxValue and long number
            ? (int)number
            : throw Unsupported($"no constant integer as argument {index + 1}");

    public TranslationException Unsupported(string what) => TranslationException.Unsupported($"{Name} with {what}");
}

using Gluelet.Sql.Native;
using Gluelet.Sql.Vectors;
using Gluelet.Types;

namespace Gluelet.Sql.Steps;

/// <summary>What a <see cref="SqlStep"/> runs.</summary>
internal interface IStepQuery
{
    /// <summary>Starts its messages.</summary>
    string Label { get; }

    /// <summary>Whether it may need the lookup of this name.</summary>
    bool Mentions(string lookup);

    /// <param name="views">The columns of the views that it may read: <c>input</c> and the lookups.</param>
    BoundQuery Bind(Database database, IReadOnlyDictionary<string, StructType> views);
}

/// <param name="TypesOf">Gets the type that DuckDB reports, and gives the one to read and the result's schema.</param>
internal sealed record BoundQuery(string Sql, Func<VectorType, (VectorType Type, StructType Schema)> TypesOf);

using Gluelet.Sql;

namespace Gluelet;

/// <summary>Adds DuckDB to an <see cref="Engine"/>.</summary>
public static class SqlEngineExtensions
{
    /// <summary>
    /// An engine that also reads Parquet and runs <c>sql</c> transforms. DuckDB is loaded when one of them first needs
    /// it.
    /// </summary>
    public static Engine WithSql(this Engine engine) => new(engine.Environment with { Sql = new DuckDbEngine() });
}

using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Sql.Kernels;

/// <summary>A function that DuckDB lacks, and calls back for, on any thread.</summary>
/// <param name="Open">
/// Gets some rows' arguments, and gives the result of each row as a <see cref="Boxed"/> value.
/// </param>
internal sealed record Kernel(
    IReadOnlyList<DataType> Parameters,
    DataType Result,
    Func<Batch, Func<int, object?>> Open
);

using Gluelet.Columns;
using Gluelet.Types;

namespace Gluelet.Formats.Typed;

/// <summary>
/// Gives one file's rows the types of all files. Casting belongs to the transforms, which supply this.
/// </summary>
/// <param name="hasRescueColumn">Whether <paramref name="schema"/> has a column for values that do not fit.</param>
internal delegate CastRows RowCaster(Batch rows, StructType schema, ReadRequest request, bool hasRescueColumn);

/// <param name="Rows">Null if a value must be rescued, and there is no column for it.</param>
internal sealed record CastRows(Batch? Rows, string? Warning);

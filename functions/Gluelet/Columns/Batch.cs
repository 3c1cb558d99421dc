using Apache.Arrow;
using Field = Gluelet.Types.Field;
using StructType = Gluelet.Types.StructType;

namespace Gluelet.Columns;

/// <summary>
/// Rows as Arrow columns. Every array starts at offset 0, and a null slot's value is unspecified.
/// A batch borrows its producer's buffers: it is valid only during the call that it is passed to.
/// </summary>
internal sealed record Batch(StructType Schema, ArrayData[] Columns, int Length)
{
    /// <summary>The object that all the rows came from, if there is one.</summary>
    public string? SourcePath { get; init; }

    public Batch With(Field field, ArrayData column) =>
        this with
        {
            Schema = new([.. Schema.Fields, field]),
            Columns = [.. Columns, column],
        };
}

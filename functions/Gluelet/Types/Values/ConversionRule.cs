namespace Gluelet.Types.Values;

/// <summary>How much a value may change on its way into a column. What a rule refuses is rescued.</summary>
internal enum ConversionRule
{
    /// <summary>The type is the table's, or was inferred. Nothing may be lost.</summary>
    Exact,

    /// <summary>
    /// The job names the type, in a hint or in the schema of a text format. It may also round a fraction to a decimal
    /// or a float, and cut a time to a date or to microseconds.
    /// </summary>
    Named,

    /// <summary>
    /// JSON under the job's schema, as Spark reads it. It rounds and cuts freely, but takes only the kind of JSON value
    /// that goes with the type: no <c>"12"</c> and no <c>4.0</c> for an integer.
    /// </summary>
    JsonSchema,

    /// <summary>
    /// Spark's <c>cast</c>, which also cuts a fraction off, and takes booleans and times for numbers.
    /// </summary>
    Cast,
}

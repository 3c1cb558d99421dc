using System.Text;
using System.Text.Json.Nodes;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Jobs.Drafting;

/// <summary>Tells epochs and decimal commas from a sample's columns, and gives the options that read them.</summary>
internal static class ValueSpellings
{
    private const string CommaLocale = "de-DE";

    /// <param name="hasCells">Whether numbers are text like any other, so that a locale would apply to them all.</param>
    /// <returns>Whether it added to the options.</returns>
    public static bool Recognise(SampledColumn[] columns, JsonObject options, bool hasCells)
    {
        SampledColumn[] epochs = options.ContainsKey("epochUnit")
            ? []
            : [.. columns.Where(column => column.EpochUnit is not null)];
        if (epochs.Length > 0)
            options["epochUnit"] = epochs.Select(column => column.EpochUnit).Distinct().ToArray() is [string only]
                ? only
                : "auto";

        bool hasPoints = hasCells && columns.Any(column => column.Type == DataType.Double);
        SampledColumn[] commas = hasPoints || options.ContainsKey("locale") ? [] : [.. columns.Where(HasDecimalCommas)];
        if (commas.Length > 0)
            options["locale"] = CommaLocale;

        Hints.Add(options, epochs.Select(column => $"{TypeSpelling.Quote(column.Name)} timestamp"));
        Hints.Add(options, commas.Where(_ => !hasCells).Select(column => $"{TypeSpelling.Quote(column.Name)} double"));
        return epochs.Length + commas.Length > 0;
    }

    /// <summary>Some value must rule the comma out as a thousands mark: <c>1,234</c> may be either.</summary>
    private static bool HasDecimalCommas(SampledColumn column) =>
        column.Type == DataType.String
        && column.Values.All(value => value.Length == 0 || IsNumber(value, NumberLocale.Find(CommaLocale)))
        && column.Values.Any(value => value.Contains(',') && !IsNumber(value, locale: null));

    private static bool IsNumber(string text, NumberLocale? locale) =>
        DecimalText.TryParse(DecimalText.WithoutMarks(Encoding.UTF8.GetBytes(text), locale), out _);
}

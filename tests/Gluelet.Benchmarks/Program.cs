using Gluelet.Benchmarks;

Dictionary<string, Func<Task>> parts = new()
{
    ["convert"] = Conversions.CompareAsync,
    ["roads"] = Roads.CompareAsync,
    ["orc"] = OrcFiles.CompareAsync,
    ["reader"] = Readers.CompareAsync,
    ["memory"] = Budgets.MeasureAsync,
    ["drops"] = Drops.MeasureAsync,
};
if (args.Except(parts.Keys).Any())
{
    Console.Error.WriteLine($"The parts are {string.Join(", ", parts.Keys)}.");
    return 2;
}

foreach (var part in args is [] ? [.. parts.Keys] : args)
{
    await parts[part]();
    Console.WriteLine();
}

return 0;

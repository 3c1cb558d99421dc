using Gluelet.Formats;
using Gluelet.Jobs.Sinks;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Types;

namespace Gluelet.Jobs.Running;

/// <summary>Converts a plan's loads, and puts each fault down to the splits that have it.</summary>
/// <param name="reading">Is cancelled when reading must stop.</param>
internal sealed class LoadConverter(SourcePlan plan, ISink sink, IConverter converter, CancellationToken reading)
{
    public SourcePlan Plan => plan;

    public CancellationToken Reading => reading;

    /// <exception cref="BadDataException">Some of the splits are at fault, and it is not known which.</exception>
    public async Task<Conversion> ConvertAsync(Load load, StructType? basis, IStaging staging)
    {
        try
        {
            Conversion conversion = await staging.ConvertAsync(converter, load.Inputs, basis, reading);
            bool isJoined = !ReferenceEquals(load.Inputs, load.Splits);
            return isJoined && conversion.Read.Failures is [SourceFailure failure, ..]
                ? throw failure.Cause
                : conversion;
        }
        catch (ObjectChangedException changed) when (load.Splits is [Split only])
        {
            return Conversion.Failed([new(only, changed)]);
        }
    }

    /// <summary>
    /// A limit, a transform or the writer cannot tell whose row it refuses, so halves are converted and discarded until
    /// the splits that fail by themselves are found.
    /// </summary>
    public async Task<IReadOnlyList<SourceFailure>> FindCulpritsAsync(
        List<Split> suspects,
        StructType? basis,
        BadDataException refusal
    )
    {
        if (suspects is [Split lone])
            return [new(lone, refusal)];
        await using IStaging trial = sink.StageTrial(suspects.Sum(split => split.Size));
        List<SourceFailure> culprits = [];
        await SearchAsync(suspects);
        return culprits;

        async Task SearchAsync(List<Split> splits)
        {
            foreach (
                Split[] half in splits
                    .Chunk((splits.Count + 1) / 2)
                    .TakeWhile(_ => culprits.Count == 0 || !plan.StopsAtFailure)
            )
            {
                try
                {
                    Conversion conversion = await ConvertAsync(plan.LoadOf([.. half]), basis, trial);
                    trial.Check(conversion.Files);
                    culprits.AddRange(conversion.Read.Failures);
                }
                catch (BadDataException again) when (half is [Split culprit])
                {
                    culprits.Add(new(culprit, again));
                }
                catch (BadDataException)
                {
                    await SearchAsync([.. half]);
                }
            }
        }
    }
}

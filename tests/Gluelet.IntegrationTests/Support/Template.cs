namespace Gluelet.IntegrationTests.Support;

internal static class Template
{
    public static Dictionary<string, string> Settings { get; } =
        new() { ["AWS_DEFAULT_REGION"] = "us-east-1", ["SAM_CLI_TELEMETRY"] = "0" };

    /// <summary>
    /// The resources that CloudFormation would create. <c>expand_template.py</c> explains the arguments.
    /// </summary>
    public static async Task<JsonObject> ExpandAsync(params string[] arguments)
    {
        var outcome = await Programs.RunAsync(
            Programs.Python,
            ["tests/Gluelet.IntegrationTests/expand_template.py", .. arguments],
            Settings
        );
        Assert.True(outcome.ExitCode == 0, outcome.Errors);
        return JsonText.ParseObject(outcome.Output);
    }

    public static IEnumerable<JsonNode> OfType(JsonObject resources, string type) =>
        resources
            .Where(resource => resource.Value.TextAt("Type") == type)
            .Select(resource => resource.Value["Properties"]);

    /// <param name="resources">As deployed.</param>
    public static List<Grant> Grants(JsonObject resources, string role) =>
        [
            .. from policy in resources
                .ItemsAt(role, "Properties", "Policies")
                .Concat(OfType(resources, "AWS::IAM::RolePolicy").Where(policy => policy.TextAt("RoleName") == role))
            from statement in policy.ItemsAt("PolicyDocument", "Statement")
            where
                statement.TextAt("Effect") == "Allow" && statement["Condition"] is null
                    ? true
                    : throw new NotSupportedException($"only plain grants are understood: {statement}")
            from action in OneOrMany(statement["Action"])
            select new Grant(statement.TextAt("Sid"), action, OneOrMany(statement["Resource"])),
        ];

    private static string[] OneOrMany(JsonNode texts) =>
        texts is JsonArray many ? [.. many.Select(text => (string)text)] : [(string)texts];
}

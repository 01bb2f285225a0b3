using System.Text.Json;
using GitEmit.Deploy;
using GitEmit.Verification;

namespace GitEmit.Cli.Deploy;

internal static class StatusCommand
{
    public static ToolCommand Create() => new ToolCommand(
        "status",
        "Say which release is current, and check it. Exit code 1 if it has drifted, or is down.",
        "gitemit status /srv/app",
        "gitemit status /srv/app --signers /etc/app/signers --shared logs/ --json")
    {
        RootOptions.Root, SigningOptions.Signers, SigningOptions.App, RootOptions.SharedForCheck, RootOptions.Check, RootOptions.CheckHost,
    }.Runs(Run);

    private static ExitCode Run(Invocation invocation)
    {
        DeployRoot root = invocation.GetRoot();
        DeployOptions options = invocation.GetDeployOptions(root);
        DeployStatus status = root.GetStatus(options, invocation.CancellationToken);

        // With signers, the deploy's own note of who signed counts for nothing.
        KeptRelease? current = options.Signers is null || status.Current is null ? status.Current : status.Current with { Signer = status.Report.Signer };
        if (invocation.Json)
        {
            invocation.WriteJson(json => WriteJson(json, status, current));
        }
        else
        {
            WriteText(invocation, status, current);
        }

        return status.Report.IsValid && status.Outage is null ? ExitCode.Done : ExitCode.Differs;
    }

    private static void WriteText(Invocation invocation, DeployStatus status, KeptRelease? current)
    {
        if (current is not null)
        {
            invocation.WriteLine($"{current.Title} is current, since {Times.Print(current.Since)}");
        }

        if (current?.Signer is not null && status.Report.Signer is null)
        {
            invocation.WriteLine($"The deploy noted that {current.Signer} signed it; --signers checks that now.");
        }

        if (status.Running is { } running)
        {
            invocation.WriteLine($"Under way: {running}");
        }
        else if (status.IsUnfinished)
        {
            invocation.WriteLine("A switch is under way, or was cut short; the next deploy finishes it.");
        }

        invocation.WriteLine(status.Report.ToString());
        if (status.Outage is { } outage)
        {
            invocation.WriteLine(outage.ToString());
        }

        if (status.LastFailure is { } failure)
        {
            invocation.WriteLine($"last failure: {Times.Print(failure.Time)}, {failure.Cause}");
        }

        foreach (KeptRelease kept in status.Releases.Where(release => release.Name != current?.Name))
        {
            string label = kept.Label is null ? "" : $", {kept.Label}";
            string aside = kept.IsSetAside ? "; rolled back from or drifted, so only --to goes back to it" : "";
            invocation.WriteLine($"kept: {kept.Name}{label}, was current from {Times.Print(kept.Since)}{aside}");
        }
    }

    private static void WriteFailure(Utf8JsonWriter json, DeployFailure? failure)
    {
        if (failure is null)
        {
            json.WriteNull("lastFailure");
            return;
        }

        json.WriteStartObject("lastFailure");
        json.WriteString("time", Times.Print(failure.Time));
        json.WriteId("id", failure.ReleaseId);
        json.WriteString("code", failure.Cause.Id);
        json.WriteString("message", failure.Cause.Message);
        json.WriteEndObject();
    }

    private static void WriteJson(Utf8JsonWriter json, DeployStatus status, KeptRelease? current)
    {
        VerificationReport report = status.Report;
        json.WriteRelease(current);
        json.WriteBoolean("signatureChecked", report.Signer is not null);
        json.WriteBoolean("valid", report.IsValid);
        json.WriteBoolean("unfinished", status.IsUnfinished);
        json.WriteStrings("modified", report.Modified.Select(file => file.Path));
        json.WriteStrings("missing", report.Missing.Select(file => file.Path));
        json.WriteStrings("unexpected", report.Unexpected.Select(file => file.Path));
        if (report.Problem is { } problem)
        {
            json.WriteDiagnostic("problem", problem);
        }

        if (status.Outage is { } outage)
        {
            json.WriteDiagnostic("outage", outage);
        }

        json.WriteString("running", status.Running);
        WriteFailure(json, status.LastFailure);
        json.WriteObjects("releases", status.Releases, release =>
        {
            json.WriteRelease(release);
            json.WriteBoolean("current", release.Name == current?.Name);
            json.WriteBoolean("setAside", release.IsSetAside);
        });
    }
}

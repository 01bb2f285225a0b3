using System.Diagnostics.Metrics;
using GitEmit.AspNetCore;
using GitEmit.Hosting.Basics;
using GitEmit.Verification;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace GitEmit.Hosting.Health;

/// <summary>Verifies the content or the whole deployment again and again, and answers health probes from the latest result.</summary>
internal sealed class ContentMonitor(ContentManifest content, VerificationScope scope, GitContentHealthOptions options, Telemetry telemetry)
    : BackgroundService, IHostedLifecycleService, IHealthCheck
{
    private const int FilesNamed = 100;

    private readonly Counter<long> _checks = telemetry.Meter.CreateCounter<long>("gitemit.content.checks", "{check}", "Verifications of the deployed content.");
    private readonly object _gate = new();
    private Task<Verdict>? _latest;
    private string? _logged;

    /// <summary>The first check, which whoever comes first starts; later, the last one that has finished.</summary>
    private Task<Verdict> Latest
    {
        get
        {
            lock (_gate)
            {
                return _latest ??= Task.Run(() => Verify(CancellationToken.None));
            }
        }
    }

    public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        Verdict verdict = await Latest.WaitAsync(cancellationToken);
        Dictionary<string, object> data = IdsOf(verdict.Report);
        data["release"] = verdict.Release;
        if (verdict.Report is { IsValid: false } report)
        {
            data["modified"] = report.Modified.Take(FilesNamed).Select(file => file.Path).ToArray();
            data["missing"] = report.Missing.Take(FilesNamed).Select(file => file.Path).ToArray();
            data["unexpected"] = report.Unexpected.Take(FilesNamed).Select(file => file.Path).ToArray();
        }

        return new HealthCheckResult(verdict.IsValid ? HealthStatus.Healthy : context.Registration.FailureStatus, verdict.Text, data: data);
    }

    /// <summary>The host runs this before it starts any service, the web server included.</summary>
    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        if (options.RefuseToStart && await Latest.WaitAsync(cancellationToken) is { IsValid: false } verdict)
        {
            throw new GitEmitException(ErrorCode.VerificationFailed, verdict.Text);
        }
    }

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Latest.WaitAsync(stoppingToken);
        while (true)
        {
            await Task.Delay(options.Interval, stoppingToken);
            Verdict verdict = Verify(stoppingToken);
            lock (_gate)
            {
                _latest = Task.FromResult(verdict);
            }
        }
    }

    /// <summary>A seal tells the publish tree, and knows no commit.</summary>
    private Dictionary<string, object> IdsOf(VerificationReport? report)
    {
        if (scope == VerificationScope.Content || report?.Scope == VerificationScope.Content)
        {
            return new() { ["tree"] = content.TreeId.ToString(), ["commit"] = content.CommitId.ToString() };
        }

        return report is { TreeId.IsZero: false } ? new() { ["tree"] = report.TreeId.ToString(), ["passedOver"] = report.PassedOverFiles } : [];
    }

    private Verdict Verify(CancellationToken cancellationToken)
    {
        // A folder that the options name may be given another release while the app runs.
        AppRelease release = options.Folder is { } named ? content.ReleaseIn(named) : content.Release;
        Verdict verdict;
        try
        {
            VerificationReport report = (scope, options.Folder) switch
            {
                (VerificationScope.Deployment, null) => content.VerifyDeployment(cancellationToken),
                (VerificationScope.Deployment, { } folder) => content.VerifyDeployment(folder, cancellationToken),
                (_, null) => content.Verify(cancellationToken),
                (_, { } folder) => content.Verify(folder, cancellationToken: cancellationToken),
            };
            verdict = new Verdict(report, report.ToString(), release);
        }
        catch (Exception exception) when (!cancellationToken.IsCancellationRequested)
        {
            // Whatever ended the checks would leave the last good result standing.
            verdict = new Verdict(null, exception.Message, release);
        }

        _checks.Add(1, Telemetry.Outcome(verdict.IsValid ? "valid" : "invalid"));
        if (verdict.Text != _logged)
        {
            _logged = verdict.Text;
            if (verdict.IsValid)
            {
                telemetry.Logger.ContentValid(verdict.Report!.TreeId);
            }
            else
            {
                telemetry.Logger.ContentDrifted(verdict.Text);
            }
        }

        return verdict;
    }

    /// <summary>The report is null if the check itself failed.</summary>
    private sealed record Verdict(VerificationReport? Report, string Text, AppRelease Release)
    {
        public bool IsValid => Report?.IsValid == true;
    }
}

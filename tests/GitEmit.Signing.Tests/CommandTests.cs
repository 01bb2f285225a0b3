using System.Text;
using System.Text.Json;
using GitEmit.Testing.Servers;

namespace GitEmit.Signing.Tests;

public sealed class CommandTests : SigningTest
{
    private const string Passphrase = "correct horse";

    [SkippableFact]
    public void A_CI_secret_signs_a_push_and_a_commit_and_is_left_nowhere()
    {
        TestKey locked = TestKey.Trusted.Convert("RFC4716", Passphrase);
        Emit(null);
        string scratch = Temp.Folder("tmp");

        CommandResult push = WithSecret(Passphrase, "push", "site", Repo, "--branch", "main", "--tag", "v1").Expect();
        CommandResult commit = WithSecret(Passphrase, "commit", Repo, "--branch", "main", "-m", "Again", "--json").Expect();
        CommandResult wrong = WithSecret(Passphrase + "!", "emit", "site", "--repo", "new.git").Expect(2);

        GitWith(TestKey.Trusted, "verify-commit", "main", "main~1").Run().Expect();
        Assert.Contains($"signed {TestKey.Trusted.Key.Fingerprint}\n", push.Output);
        Assert.Equal(TestKey.Trusted.Key.Fingerprint, JsonElement.Parse(commit.Output).GetProperty("signingKey").GetString());
        Assert.Contains("GITEMIT210", wrong.Error);
        Assert.False(Path.Exists(Temp["new.git"]));
        string written = string.Concat(new[] { push, commit, wrong }.Select(result => result.Output + result.Error))
            + string.Concat(Directory.GetFiles(Temp.Root, "*", SearchOption.AllDirectories).Where(path => path != Temp["git-key"]).Select(File.ReadAllText));
        Assert.All([Passphrase, .. locked.SecretLines], secret => Assert.DoesNotContain(secret, written));

        CommandResult WithSecret(string passphrase, params string[] arguments)
        {
            Command tool = Tool(arguments);
            tool.Environment["GITEMIT_SIGNING_KEY"] = locked.Private.Replace("\n", "\r\n").TrimEnd();
            tool.Environment["GITEMIT_SIGNING_PASSPHRASE"] = passphrase;
            tool.Environment["TMPDIR"] = tool.Environment["TMP"] = scratch;
            return tool.Run();
        }
    }

    [SkippableFact]
    public void A_key_s_text_in_place_of_its_path_is_not_echoed()
    {
        TestKey key = TestKey.Trusted;
        string[][] attempts = [[key.Private], key.Private.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries), [""]];

        foreach (string[] words in attempts)
        {
            CommandResult result = Tool(["emit", "site", "--repo", Repo, "--json", "--sign", .. words]).Run().Expect(2);
            Assert.All(key.SecretLines, line => Assert.DoesNotContain(line[..20], result.Output + result.Error));
        }

        Assert.False(Path.Exists(Repo));
    }

    [SkippableFact]
    public void A_private_key_is_not_released_with_the_folder_that_it_signs()
    {
        string key = TestKey.Trusted.Save(Temp, "site/key");
        Emit(null);
        string[] emit = ["emit", "site", "--repo", "new.git", "--sign"];
        string[][] attempts = [[.. emit, key], [.. emit, Temp.Write("site/key.pub", TestKey.Trusted.Public)], ["push", "site", Repo, "--branch", "live", "--sign", key], ["seal", "site", "--sign", key]];

        Assert.All(attempts, words => Assert.Contains("would be released", Tool(words).Run().Expect(2).Error));
        Assert.False(Path.Exists(Temp["new.git"]) || Path.Exists(Temp["site/gitemit.seal"]));
        Tool([.. emit, key, "--exclude", "/key"]).Run().Expect();
        Tool("commit", "new.git", "--branch", "main", "-m", "Again", "--sign", key).Run().Expect();
    }

    [SkippableFact]
    public void An_agent_s_key_signs_through_ssh_keygen_and_one_that_it_lacks_writes_nothing()
    {
        Skip.If(OperatingSystem.IsWindows(), "On Windows the agent is a service, which a test cannot have to itself.");
        TestKey key = TestKey.Of("ecdsa-256");
        string socket = Temp["agent"], scratch = Temp.Folder("tmp"), path = Path.GetDirectoryName(Prerequisite.Program("ssh-keygen"));
        using var agent = new ServerProcess(new Command(Prerequisite.Program("ssh-agent"), "-D", "-a", socket), _ => Path.Exists(socket));
        Command emit = Tool("emit", "site", "--repo", Repo, "--sign", Temp.Write("agent-key.pub", [0xFF, 0xFE, .. Encoding.Unicode.GetBytes(key.Public)]));

        Assert.Contains("ssh-keygen is not on the PATH", emit.Run().Expect(2).Error);
        (emit.Environment["PATH"], emit.Environment["SSH_AUTH_SOCK"], emit.Environment["TMPDIR"]) = (path, socket, scratch);
        Assert.Matches("GITEMIT210.*ssh-keygen says", emit.Run().Expect(2).Error);
        Assert.False(Path.Exists(Repo));

        new Command(Prerequisite.Program("ssh-add"), key.Save(Temp)) { Environment = new() { ["SSH_AUTH_SOCK"] = socket } }.Run().Expect();
        emit.Run().Expect();
        GitWith(key, "verify-commit", "main").Run().Expect();
        Assert.Contains("nothing changed", emit.Run().Expect().Output);
        Assert.Empty(Directory.GetFileSystemEntries(scratch, "gitemit*"));
    }

    [SkippableFact]
    public void What_ssh_keygen_returns_is_checked_and_it_is_told_no_secret()
    {
        Skip.If(OperatingSystem.IsWindows(), "The stand-in for ssh-keygen is a shell script.");
        string script = Temp.Write(
            "bin/ssh-keygen",
            $"#!/bin/sh\necho \"$* $GITEMIT_SIGNING_KEY $GITEMIT_SIGNING_PASSPHRASE\" > seen\nexec '{Prerequisite.Program("ssh-keygen")}' -Y sign -n git -f '{TestKey.Stranger.Save(Temp)}' \"$7\"\n");
        new Command("chmod", "+x", script).Run().Expect();
        Command emit = Tool("emit", "site", "--repo", Repo, "--sign", Temp.Write("mine.pub", TestKey.Trusted.Public));
        (emit.Environment["PATH"], emit.Environment["GITEMIT_SIGNING_KEY"], emit.Environment["GITEMIT_SIGNING_PASSPHRASE"]) = (Temp["bin"], Passphrase, Passphrase);

        Assert.Matches("GITEMIT210.*does not confirm", emit.Run().Expect(2).Error);
        Assert.DoesNotContain(Passphrase, File.ReadAllText(Temp["seen"]));
    }

    [SkippableFact]
    public void Someone_who_can_push_but_has_no_key_gets_nothing_past_a_checkout()
    {
        using var server = new GitDaemon();
        string origin = server.CreateRepository("app.git", objectFormat: "sha256"), url = server.Url("app.git");
        Temp.Write("signers", TestKey.Trusted.Line());
        Tool("push", "site", url, "--branch", "main", "--tag", "v1", "--sign", TestKey.Trusted.Save(Temp)).Run().Expect();
        Checkout("v1").Expect();
        Temp.Write("site/index.html", "forged");

        Tool("push", "site", url, "--branch", "main").Run().Expect();
        Assert.Contains("GITEMIT212", Checkout("main").Expect(2).Error);

        Tool("push", "site", url, "--branch", "main", "--tag", "v2", "--sign", TestKey.Stranger.Save(Temp, "other")).Run().Expect();
        Assert.Contains("GITEMIT213", Checkout("v2").Expect(2).Error);

        Git.Run(origin, "update-ref", "refs/tags/v2", "v1");
        Assert.Contains("GITEMIT215", Checkout("v2").Expect(2).Error);
        Assert.Equal("one", File.ReadAllText(Temp["live/index.html"]));

        CommandResult Checkout(string revision) => Tool("checkout", url, "live", "--ref", revision, "--signers", "signers").Run();
    }

    [SkippableFact]
    public void The_log_shows_who_signed_what_and_claims_nothing_without_signers()
    {
        Emit(null);
        Emit(TestKey.Stranger.Key);
        Emit(TestKey.Trusted.Key, "v1");
        RunGit("update-ref", "refs/tags/v2", "v1");
        string signers = Temp.Write("signers", TestKey.Trusted.Line()), fingerprint = TestKey.Trusted.Key.Fingerprint;

        string[] plain = Tool("log", Repo).Run().Expect().Lines;
        Assert.Contains($"(v1, v2): Snapshot [commit signature not verified, claims the key {fingerprint}] [tag v1 signature not verified", plain[0]);
        Assert.EndsWith("GitEmit: Snapshot", plain[2]);

        Assert.Collection(
            Tool("log", Repo, "--signers", signers).Run().Expect().Lines.Where(line => line.StartsWith(' ')),
            line => Assert.Equal($"    commit signed by release@example.com ({fingerprint})", line),
            line => Assert.Equal($"    tag v1 signed by release@example.com ({fingerprint})", line),
            line => Assert.StartsWith("    tag v2 refused, GITEMIT215", line),
            line => Assert.StartsWith("    commit refused, GITEMIT213", line),
            line => Assert.Equal("    commit not signed", line));

        JsonElement[] commits = [.. JsonElement.Parse(Tool("log", Repo, "--signers", signers, "--json").Run().Expect().Output).GetProperty("commits").EnumerateArray()];
        Assert.Equal(["good release@example.com", "refused ", "none "], commits.Select(commit => commit.GetProperty("signature")).Select(item => $"{item.GetProperty("status")} {item.GetProperty("signer")}"));
        Assert.Equal(["v1 good", "v2 refused"], commits[0].GetProperty("tagSignatures").EnumerateArray().Select(item => $"{item.GetProperty("tag")} {item.GetProperty("status")}"));
    }

    [SkippableFact]
    public void The_cryptography_is_loaded_only_to_sign_or_to_check()
    {
        Skip.If(Environment.GetEnvironmentVariable("GITEMIT_TEST_TOOL") is not null, "This takes the built tool apart.");
        Emit(TestKey.Trusted.Key);
        string copy = Temp.Folder("tool");
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory).Where(file => Path.GetFileName(file).StartsWith("gitemit.", StringComparison.OrdinalIgnoreCase) || file.EndsWith("System.CommandLine.dll", StringComparison.Ordinal)))
        {
            File.Copy(file, Path.Combine(copy, Path.GetFileName(file)));
        }

        File.Delete(Path.Combine(copy, "gitemit.deps.json"));

        Run("emit", "site", "--repo", "plain.git").Expect();
        Run("log", Repo).Expect();
        Assert.Contains("BouncyCastle", Run("log", Repo, "--signers", Temp.Write("signers", TestKey.Trusted.Line())).Error);

        CommandResult Run(params string[] arguments) => (Tool() with { Arguments = [Path.Combine(copy, "gitemit.dll"), .. arguments] }).Run();
    }

    [SkippableFact]
    public void The_examples_in_the_manual_run()
    {
        Skip.If(OperatingSystem.IsWindows(), "The examples are run by bash.");
        Prerequisite.Program("ssh-keygen");
        Temp.Write("publish/app.txt", "app");
        string page = File.ReadAllText(Path.Combine(Prerequisite.RepositoryRoot, "docs", "signing.md"));
        IEnumerable<string> lines = page.Split("```sh\n")[1..].SelectMany(block => block.Split("```")[0].Split('\n')).Where(line => !line.Contains("dotnet "));
        Command tool = Tool();
        string script = $"gitemit() {{ '{tool.Program}' {string.Concat(tool.Arguments.Select(argument => $"'{argument}'"))} \"$@\"; }}\n{string.Join('\n', lines).Replace(" /srv/", " srv/")}";
        Command bash = Git.Command(Temp.Root) with { Program = Prerequisite.Program("bash"), Arguments = ["-ec", script] };
        bash.Environment["SSH_AUTH_SOCK"] = null;

        Assert.Contains("tag v1.0 signed by release@example.com", bash.Run().Expect().Output);
        Assert.Equal("app", File.ReadAllText(Temp["srv/app/app.txt"]));

        // The recipes for promoting and rolling back, as a production server sees them.
        foreach ((string revision, string version) in new[] { ("live~2", "v1.0"), ("live~1", "v1.1"), ("live", "v1.0") })
        {
            Assert.Contains("Shop " + version, Tool("deploy", Repo, "server", "--ref", revision, "--signers", "live_key.pub", "--app", "Shop").Run().Expect().Output);
        }
    }
}

using System.Text;
using System.Text.Json;
using GitEmit.Snapshots;
using GitEmit.Verification;

namespace GitEmit.Signing.Tests;

/// <summary>Keys and other secrets, in a release and in the programs that GitEmit starts.</summary>
public sealed class SecretTests : BranchTest
{
    [SkippableTheory]
    [InlineData("copy")]
    [InlineData("crlf")]
    [InlineData("utf-16")]
    [InlineData("json")]
    [InlineData("locked")]
    [InlineData("pem")]
    [InlineData("second")]
    public void The_signing_key_is_never_released_in_any_form(string form)
    {
        TestKey key = TestKey.Of("ecdsa");
        string text = form switch
        {
            "crlf" => key.Private.ReplaceLineEndings("\r\n"),
            "json" => $$"""{ "key": "{{key.Private.Replace("\n", "\\n")}}" }""",
            "locked" => key.Convert("RFC4716", "another passphrase").Private,
            "pem" => key.Convert("PEM", "").Private,
            "second" => TestKey.Stranger.Private + key.Private,
            _ => key.Private,
        };
        Temp.Write("site/docs/notes.txt", form == "utf-16" ? [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)] : Encoding.UTF8.GetBytes(text));
        var details = new CommitDetails { SigningKey = key.Key };

        ChangesNothing(ErrorCode.InvalidOutputLocation, () => Push(details), "notes.txt", "private key");
        ChangesNothing(ErrorCode.InvalidOutputLocation, () => Emitter.Emit(Files, Temp["new.git"], new EmitOptions { Details = details }));
        ChangesNothing(ErrorCode.InvalidOutputLocation, () => Deployment.Seal(Temp["site"], new SealOptions { SigningKey = key.Key }));
        Assert.False(Path.Exists(Temp["new.git"]) || Path.Exists(Temp["site/gitemit.seal"]));
    }

    [SkippableFact]
    public void A_followed_link_to_the_key_in_the_variable_is_refused_and_a_stored_link_is_not()
    {
        Prerequisite.Link(Temp["site/link"], TestKey.Trusted.Save(Temp));
        Command Emit(params string[] more)
        {
            Command tool = Tool(["emit", "site", "--repo", "new.git", .. more]);
            tool.Environment["GITEMIT_SIGNING_KEY"] = TestKey.Trusted.Private;
            return tool;
        }

        Assert.Contains("GITEMIT302", Emit("--follow-links").Run().Expect(2).Error);
        Emit().Run().Expect();
    }

    [SkippableFact]
    public void A_push_names_what_looks_like_a_secret_in_one_warning()
    {
        Temp.Write("site/.env.example", "TOKEN=");
        Temp.Write("site/crypto.js", "pem.split('-----BEGIN PRIVATE KEY-----')");
        Temp.Write("site/id.pub", TestKey.Trusted.Public);
        Temp.Write("site/feeds/NuGet.Config", """<add key="ClearTextPassword" value="%FEED_TOKEN%" />""");
        Assert.Empty(Push(WithKey).Warnings);

        string[] secrets = [".env", ".env.production", "a/secrets.json", "deploy_key", "nuget.config", "tls.PFX"];
        Array.ForEach(secrets, path => Temp.Write("site/" + path, "secret"));
        Temp.Write("site/deploy_key", TestKey.Stranger.Private);
        Temp.Write("site/nuget.config", """<add key="ClearTextPassword" value="hunter2" />""");

        JsonElement result = JsonSerializer.Deserialize<JsonElement>(Tool("push", "site", Repo, "--branch", "other", "--json").Run().Expect().Output);

        JsonElement warning = Assert.Single(result.GetProperty("warnings").EnumerateArray());
        Assert.Equal("GITEMIT227", warning.GetProperty("code").GetString());
        Assert.Contains($"secrets: {string.Join(", ", secrets.Select(path => $"'{path}'"))}. Leave them out with --exclude", warning.GetProperty("message").GetString());
    }

    [SkippableTheory]
    [InlineData("ssh-keygen")]
    [InlineData("ssh")]
    public void A_program_that_is_started_gets_none_of_GitEmit_s_secrets(string program)
    {
        Prerequisite.Unix("shell scripts");
        string script = Temp.Write("bin/" + program, $"#!/bin/sh\nexport -p > '{Temp["seen"]}'\nexit 1\n");
        new Command("chmod", "+x", script).Run().Expect();
        Command tool = program == "ssh"
            ? Tool("ref", "list", "ssh://localhost/app.git")
            : Tool("emit", "site", "--repo", "new.git", "--sign", Temp.Write("agent.pub", TestKey.Trusted.Public));
        (tool.Environment["PATH"], tool.Environment["SSH_AUTH_SOCK"], tool.Environment["GITEMIT_RETRIES"]) = (Temp["bin"], "its-own", "0");
        string[] names = ["TOKEN", "USERNAME", "PUSH_TOKEN", "READ_TOKEN", "SIGNING_KEY", "SIGNING_PASSPHRASE", "CERTIFICATE_PASSWORD"];
        Array.ForEach(names, name => tool.Environment["GITEMIT_" + name] = "not-its-own");

        tool.Run().Expect(2);

        Assert.Contains("its-own", File.ReadAllText(Temp["seen"]));
        Assert.DoesNotContain("not-its-own", File.ReadAllText(Temp["seen"]));
    }
}

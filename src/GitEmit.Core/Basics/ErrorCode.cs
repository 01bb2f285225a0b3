namespace GitEmit;

/// <summary>Every error and warning that GitEmit reports. The number is the <c>nnn</c> in <c>GITEMITnnn</c>, and never changes.</summary>
public enum ErrorCode
{
    /// <summary>Two files with different bytes or modes have one path in the tree.</summary>
    DuplicatePath = 1,

    /// <summary>One path is both a file and a folder.</summary>
    FileFolderConflict = 2,

    /// <summary>A path is absolute or climbs out of the tree.</summary>
    PathOutsideTree = 3,

    /// <summary>A name that git refuses, such as <c>.git</c> and its look-alikes.</summary>
    ForbiddenName = 4,

    /// <summary>A file or folder does not exist.</summary>
    FileMissing = 5,

    /// <summary>A file or folder exists but cannot be read.</summary>
    FileUnreadable = 6,

    /// <summary>A file changed while it was being read.</summary>
    FileChanged = 7,

    /// <summary>A branch, tag or ref name that git refuses.</summary>
    InvalidRefName = 8,

    /// <summary>An author that is not <c>Name &lt;mail&gt;</c>.</summary>
    InvalidAuthor = 9,

    /// <summary>A date that cannot be read, or is ambiguous.</summary>
    InvalidDate = 10,

    /// <summary>A property, option or argument has a value that is not allowed.</summary>
    InvalidValue = 11,

    /// <summary>A file or folder cannot be written: a full disk, or missing permission.</summary>
    WriteFailed = 12,

    /// <summary>Input is larger than one of the <see cref="GitLimits"/>.</summary>
    LimitExceeded = 13,

    /// <summary>Warning: a name would collide or be refused on Windows or macOS.</summary>
    UnportableName = 14,

    /// <summary>Warning: something was left out of a release, or left behind on a server.</summary>
    EntrySkipped = 15,

    /// <summary>The tool was stopped by a signal.</summary>
    Interrupted = 16,

    /// <summary>Warning: the tool committed a folder that holds no file.</summary>
    EmptyFolder = 17,

    /// <summary>A file that has to be replaced or removed is held by another program.</summary>
    FileInUse = 18,

    /// <summary>The path holds something other than a git repository or bundle.</summary>
    NotARepository = 100,

    /// <summary>The repository or bundle uses a version or extension that GitEmit does not know.</summary>
    UnsupportedRepository = 101,

    /// <summary>SHA-1 met SHA-256.</summary>
    ObjectFormatMismatch = 102,

    /// <summary>An object, pack, index, ref, config file or bundle is damaged.</summary>
    DamagedData = 103,

    /// <summary>An object that is needed is not there.</summary>
    ObjectMissing = 104,

    /// <summary>Another process holds a lock for too long.</summary>
    Locked = 105,

    /// <summary>A ref is not at the expected id, or its name clashes with another ref.</summary>
    RefConflict = 106,

    /// <summary>The tag exists and names other content.</summary>
    TagExists = 107,

    /// <summary>A working copy has the branch checked out.</summary>
    BranchCheckedOut = 108,

    /// <summary>A revision or path names nothing, several things, or the wrong kind of thing.</summary>
    UnknownRevision = 109,

    /// <summary>A checkout would have to remove something that it did not put there, or write a name that is unsafe.</summary>
    CheckoutBlocked = 110,

    /// <summary>Two refs or paths differ only in letter case, on a disk that ignores it.</summary>
    CaseClash = 111,

    /// <summary>Old releases were not dropped, since the repository may hold something else too.</summary>
    NotOnlyReleases = 112,

    /// <summary>Files differ from what was built.</summary>
    VerificationFailed = 200,

    /// <summary>A content manifest cannot be read.</summary>
    InvalidManifest = 201,

    /// <summary>A seal is cut short or damaged, or a folder cannot be sealed.</summary>
    InvalidSeal = 202,

    /// <summary>A path is not one of the project's content files, or names one whose bytes cannot be checked.</summary>
    NotAContentFile = 203,

    /// <summary>A release's files are not those that its own seal lists.</summary>
    SealContradicted = 206,

    /// <summary>A folder's seal is not that of the release which was deployed or checked out there.</summary>
    SealNotRecorded = 207,

    /// <summary>The signing key cannot be read, unlocked or used.</summary>
    InvalidSigningKey = 210,

    /// <summary>The signers file is empty or malformed, or uses an option that is not supported.</summary>
    InvalidSigners = 211,

    /// <summary>The release has no signature.</summary>
    NotSigned = 212,

    /// <summary>The release is signed by a key that the signers file does not allow.</summary>
    UnknownSigner = 213,

    /// <summary>The key was not valid at the time of the signature.</summary>
    SignerExpired = 214,

    /// <summary>The signature was made for another purpose, or a signed tag has another name.</summary>
    WrongNamespace = 215,

    /// <summary>The signature is damaged, there are two, or the signed bytes have changed.</summary>
    BadSignature = 216,

    /// <summary>The signature is of a kind that is not supported, such as PGP or X.509.</summary>
    UnsupportedSignature = 217,

    /// <summary>A follower's branch went back to a release older than the one that runs.</summary>
    ReplayRefused = 218,

    /// <summary>The release is of another app than the one asked for, or does not say which it is.</summary>
    WrongApp = 219,

    /// <summary>The release was made for another branch, or the tag that was asked for is not signed.</summary>
    WrongBranch = 220,

    /// <summary>A signed release is dated more than a day ahead. As a warning: the one being signed is.</summary>
    FutureRelease = 221,

    /// <summary>A name means both a branch and another ref. Readers warn and take the branch, and no commit is made from it.</summary>
    AmbiguousRef = 222,

    /// <summary>Warning: the release says that it was made for another branch.</summary>
    ReleasedForOtherBranch = 223,

    /// <summary>A signed commit would take files from one that no trusted key signed for this branch.</summary>
    UntrustedFiles = 224,

    /// <summary>Warning: the folder that is being released no longer matches its seal.</summary>
    SealOutdated = 225,

    /// <summary>Warning: the release needs a new seal, and there is no key to sign it with.</summary>
    SealSignatureDropped = 226,

    /// <summary>Warning: a push holds files that look like secrets.</summary>
    SecretInRelease = 227,

    /// <summary>Warning: the release replaces one of another app.</summary>
    ReplacesOtherApp = 228,

    /// <summary>Warning: a signed release kept the <c>CNAME</c> of a commit that no trusted key signed, or dropped it as no host name.</summary>
    UnsignedCname = 229,

    /// <summary>An unsigned commit would be promoted onto a signed branch.</summary>
    UnsignedPromotion = 230,

    /// <summary>This MSBuild cannot run the GitEmit task.</summary>
    UnsupportedBuildHost = 300,

    /// <summary>A namespace or class name for the generated code is not valid C#.</summary>
    InvalidGeneratedName = 301,

    /// <summary>A repository or bundle would lie inside the published folder, or another place where it must not.</summary>
    InvalidOutputLocation = 302,

    /// <summary>Warning: what a dry run would change, where MSBuild's terminal logger would hide an ordinary message.</summary>
    DryRunReport = 303,

    /// <summary>Warning: a content file changed after its constant was made.</summary>
    ContentRewritten = 304,

    /// <summary>Warning: the publish folder holds files that an earlier publish made and this one does not.</summary>
    StaleFiles = 305,

    /// <summary>Warning: a tag seems to lack the version that it was meant to have.</summary>
    SuspectVersion = 306,

    /// <summary>Warning: this way of publishing cannot be sealed or released as a whole.</summary>
    NotSealed = 307,

    /// <summary>The project asks for a check at its start, and cannot have one. In a library it is a warning.</summary>
    CannotVerifyAtStart = 316,

    /// <summary>Warning: the publish folder has an empty folder, which no release can hold.</summary>
    EmptyFolderSkipped = 308,

    /// <summary>Two apps of one build would be released to the same branch and prefix.</summary>
    TwoAppsOneBranch = 309,

    /// <summary>The text is not the address of a repository.</summary>
    InvalidUrl = 400,

    /// <summary>The remote cannot be reached, stalled, or cut the connection.</summary>
    ConnectionFailed = 401,

    /// <summary>The remote wants credentials, or refused them.</summary>
    AuthenticationFailed = 402,

    /// <summary>There is no repository at the address.</summary>
    RemoteNotFound = 403,

    /// <summary>The other side broke git's protocol.</summary>
    ProtocolError = 404,

    /// <summary>The remote refused the request, in words of its own.</summary>
    RemoteRefused = 405,

    /// <summary>The remote or the transport lacks something that the operation needs.</summary>
    RemoteUnsupported = 406,

    /// <summary>Credentials would travel unencrypted.</summary>
    InsecureCredentials = 407,

    /// <summary>There are no files to push, which would wipe the branch.</summary>
    EmptyPush = 408,

    /// <summary>The remote has no refs.</summary>
    RemoteEmpty = 409,

    /// <summary>Warning: a file is larger than GitHub accepts.</summary>
    FileTooLarge = 410,

    /// <summary>Warning: a symbolic link leads out of the folder, so a Pages host cannot follow it.</summary>
    LinkLeavesFolder = 411,

    /// <summary>A warning: a push holds large files whole, since their previous versions were not at hand.</summary>
    SentWhole = 420,

    /// <summary>A site's file is a Git LFS pointer, not the file itself.</summary>
    LfsPointer = 500,

    /// <summary>The app's own content is served with no explicit choice between authorization and anonymous access.</summary>
    AccessNotChosen = 501,

    /// <summary>A server cannot listen on its address.</summary>
    CannotListen = 502,

    /// <summary>Warning: the server's password is short enough to be guessed.</summary>
    WeakPassword = 503,

    /// <summary>Warning: the app has nowhere to keep its Data Protection keys, so a restart signs its users out.</summary>
    KeysNotKept = 510,

    /// <summary>Warning: the app cannot read the previous release, whose fingerprinted files open pages still ask for.</summary>
    PreviousReleaseUnreadable = 511,

    /// <summary>The folder is not one that <c>deploy</c> manages, or holds something else.</summary>
    InvalidDeployRoot = 600,

    /// <summary>The <c>--before</c> or <c>--after</c> command failed.</summary>
    DeployStepFailed = 601,

    /// <summary>The <c>--check</c> address did not answer with success in time.</summary>
    HealthCheckFailed = 602,

    /// <summary>No kept release matches.</summary>
    NothingToRollBack = 603,

    /// <summary>The release ended, or was not healthy in time, on trial.</summary>
    TrialFailed = 604,

    /// <summary>The current release does not pass the health check.</summary>
    SiteDown = 605,

    /// <summary>A root's <c>gitemit.json</c> is malformed, or has an unknown key or a bad value.</summary>
    InvalidSettings = 606,

    /// <summary>Somebody other than root or the caller could have written a root's <c>gitemit.json</c>.</summary>
    UntrustedSettings = 607,

    /// <summary><c>setup</c> cannot run here, or would have to change what it did not make.</summary>
    SetupRefused = 608,

    /// <summary>One of the system's programs failed during <c>setup</c>.</summary>
    SetupStepFailed = 609,

    /// <summary>The socket that runs commands as the app's user does not answer.</summary>
    SandboxUnreachable = 610,

    /// <summary>A shared path leads nowhere.</summary>
    SharedPathDangling = 640,

    /// <summary>Warning: the release holds something that the app does not get.</summary>
    NotDelivered = 641,

    /// <summary>Warning: a checkout has set aside a file that was changed on the server.</summary>
    ServerFileSaved = 642,

    /// <summary>Warning: a file's owner and permissions were not passed on to the next release.</summary>
    PermissionsNotKept = 643,

    /// <summary>Warning: a shared file is a SQLite database, which needs its folder shared.</summary>
    SharedDatabase = 644,

    /// <summary>A server that was reached over ssh has no <c>gitemit</c>, or one that does not fit.</summary>
    ServerToolUnfit = 660,

    /// <summary>The roots of one deploy would get different releases.</summary>
    RootsDisagree = 661,

    /// <summary>Warning: the <c>--notify</c> command failed, or took too long.</summary>
    NotifyFailed = 662,
}

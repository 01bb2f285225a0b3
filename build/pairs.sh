#!/usr/bin/env bash
# Builds pairs of real .NET releases for the update benchmark, as FOLDER/NAME/1 and FOLDER/NAME/2. A pair that is there already is kept.
#
#   build/pairs.sh FOLDER [patch] [patch13] [deps] [edit] [single] [wasm]
#
# Needs the .NET 10 SDK, git, and this repository's history. The pairs hold Microsoft's binaries, so keep FOLDER out of version control.
set -euo pipefail
sources=$(realpath "$(dirname "$0")/..")
mkdir -p "${1:?usage: pairs.sh FOLDER [NAME...]}"
pairs=$(realpath "$1")
shift

# The app's own library is GitEmit.Core as 0.2.0 had it, so that the pairs do not change with this repository.
library=e751625968bac56e2b3cb6faf7ccc7f60d7a682e:src/GitEmit.Core

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

publish() {
  local project=$1 release=$2
  shift 2
  dotnet publish "$project" --output "pair/$release" --verbosity quiet --disable-build-servers "-p:PathMap=$PWD=/src" "$@"
}

# The files that a self-contained app takes from the runtime and from ASP.NET Core.
runtime() {
  local release=$1 version=$2 pack packages
  mkdir -p "Runtime$release" "pair/$release"
  cat >"Runtime$release/Runtime.csproj" <<END
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
  <ItemGroup>
    <PackageDownload Include="Microsoft.NETCore.App.Runtime.linux-x64" Version="[$version]" />
    <PackageDownload Include="Microsoft.AspNetCore.App.Runtime.linux-x64" Version="[$version]" />
  </ItemGroup>
</Project>
END
  dotnet restore "Runtime$release" --verbosity quiet --disable-build-servers
  packages=$(dotnet msbuild "Runtime$release" -getProperty:NuGetPackageRoot)
  for pack in netcore aspnetcore; do
    find "$packages/microsoft.$pack.app.runtime.linux-x64/$version/runtimes" -type f -not -name '*.xml' -not -name '*.a' -exec cp {} "pair/$release" \;
  done
}

use_packages() { sed -i -E "/<PackageReference /s/Version=\"[^\"]*\"/Version=\"$2\"/" "$1/$1.csproj"; }

# The SDK's Razor Pages template with accounts, and a library.
shop() {
  dotnet new webapp --auth Individual --output Shop --no-restore --no-update-check >/dev/null
  dotnet new classlib --output Core --no-restore --no-update-check >/dev/null
  rm Core/Class1.cs
  git -C "$sources" archive "$library" | tar --extract --directory Core --wildcards '*.cs'
  dotnet add Shop reference Core >/dev/null
  sed -i '/<UserSecretsId>/d' Shop/Shop.csproj
  use_packages Shop "$1"
}

edit_library() { sed -i '/int blocks = source.Length/i if (limit < 0) throw new ArgumentException("The limit is negative.");' Core/Packs/DeltaEncoder.cs; }

build() {
  local one_file=(--runtime linux-x64 --self-contained -p:PublishSingleFile=true -p:CompressionEnabled=false)
  case $1 in
    patch)
      runtime 1 10.0.11
      runtime 2 10.0.12
      ;;
    patch13)
      runtime 1 10.0.12
      runtime 2 10.0.13
      ;;
    deps)
      shop 10.0.11
      publish Shop 1
      use_packages Shop 10.0.12
      publish Shop 2
      ;;
    edit)
      shop 10.0.12
      publish Shop 1
      edit_library
      echo '.price { font-weight: 600; }' >>Shop/wwwroot/css/site.css
      publish Shop 2
      ;;
    single)
      shop 10.0.12
      publish Shop 1 "${one_file[@]}"
      edit_library
      publish Shop 2 "${one_file[@]}"
      ;;
    wasm)
      # The new line calls methods that the trimmer had removed, so the framework's files change too.
      dotnet new blazorwasm --output Wasm --no-restore --no-update-check >/dev/null
      use_packages Wasm 10.0.12
      publish Wasm 1
      sed -i 's/currentCount++;/currentCount = Enumerable.Range(1, currentCount + 1).Chunk(2).Sum(pair => pair.Length);/' Wasm/Pages/Counter.razor
      publish Wasm 2
      ;;
    *)
      echo "There is no pair '$1'." >&2
      exit 2
      ;;
  esac
}

for name in ${*:-patch patch13 deps edit single wasm}; do
  [ ! -d "$pairs/$name" ] || continue
  mkdir "$work/$name"
  cd "$work/$name"
  build "$name"
  mv pair "$pairs/$name"
done

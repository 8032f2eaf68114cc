#!/bin/bash
# A host published for x86-64-v4 runs the AVX-512 kernels, and finds the hits that the JIT finds with the AVX2 ones.
set -euo pipefail
[ "$(uname -m)" = x86_64 ] || { echo "AVX-512 build: SKIPPED, this machine is not x86-64"; exit 0; }
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir host
cp "$root/tests/checks/support/hosts/Tiers.cs" host
cat >host/Host.csproj <<EOF
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <InvariantGlobalization>true</InvariantGlobalization>
    <NuGetAudit>false</NuGetAudit>
    <PublishAot>true</PublishAot>
    <IlcInstructionSet>x86-64-v4</IlcInstructionSet>
  </PropertyGroup>
  <ItemGroup>
    <ProjectReference Include="$root/src/SahFast/SahFast.csproj" />
  </ItemGroup>
</Project>
EOF
dotnet publish host -c Release -o aot -v q -p:RunAnalyzers=false

for flag in avx512f avx512bw avx512cd avx512dq avx512vl; do
    grep -qw $flag /proc/cpuinfo || { echo "AVX-512 build: published, but running it is SKIPPED, as this CPU lacks $flag"; exit 0; }
done

dotnet build host -c Release -v q --no-restore -p:RunAnalyzers=false >build.log || { cat build.log; exit 1; }
DOTNET_EnableAVX512=0 dotnet host/bin/Release/net10.0/Host.dll >avx2.txt
aot/Host >avx512.txt
[ "$(head -1 avx2.txt) $(head -1 avx512.txt) $(tail -1 avx512.txt)" = "Avx2 Avx512 1234" ] || { cut -c-80 avx2.txt avx512.txt; exit 1; }
diff <(tail -n +2 avx2.txt) <(tail -n +2 avx512.txt)
echo "AVX-512 build: ok"

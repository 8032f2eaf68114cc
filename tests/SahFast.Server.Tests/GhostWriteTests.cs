using System.Collections.Immutable;
using System.Net;
using System.Reflection;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using SahFast.Server.Cluster;
using SahFast.Server.Shards;

namespace SahFast.Server.Tests;

/// <summary>The grain is never activated here, so a write that it let through would fail for want of a coordinator.</summary>
public sealed class GhostWriteTests
{
    private static readonly Change Removal = new([], [1], []);

    [Fact]
    public async Task WhatAWokenNodeSendsOn_IsNotApplied()
    {
        SiloAddress living = SiloAddress.New(IPAddress.Loopback, 1, 1), woken = SiloAddress.New(IPAddress.Loopback, 2, 1);
        ClusterMember[] members = [new(living, SiloStatus.Active, "living"), new(woken, SiloStatus.Dead, "woken")];
        var rows = members.Select(member => new MembershipEntry { SiloAddress = member.SiloAddress, Status = member.Status });
        var table = Task.FromResult(new MembershipTableData([.. rows.Select(row => Tuple.Create(row, ""))], new TableVersion(1, "")));
        var snapshot = new ClusterMembershipSnapshot(members.ToImmutableDictionary(member => member.SiloAddress), new MembershipVersion(1));
        var standing = new Standing(Always.Gives<IMembershipTable>(table), null!, Options.Create(new ClusterOptions()), null!);
        var grain = new CoordinatorGrain(null!, null!, standing, Always.Gives<IClusterMembershipService>(snapshot));

        Guid term = await grain.Term();
        await Assert.ThrowsAsync<ProblemException>(() => grain.Write(term, woken, Removal));
        await Assert.ThrowsAsync<ProblemException>(() => grain.Write(term, SiloAddress.New(IPAddress.Loopback, 3, 1), Removal));
        Assert.Null(await grain.Write(Guid.NewGuid(), living, Removal));
    }

    public class Always : DispatchProxy
    {
        private object? _answer;

        public static T Gives<T>(object answer)
        {
            T proxy = Create<T, Always>();
            ((Always)(object)proxy!)._answer = answer;
            return proxy;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) => _answer;
    }
}

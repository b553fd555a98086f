"""A region's edge can hold helpers, which a stored solution does not."""

import pytest

import viadom
from tests import instances
from viadom import Configurator, Network, Variable

ORACLES = ["auto", "mac", "sat", "cpsat"]


@pytest.mark.parametrize("oracle", ORACLES)
def test_a_helper_that_a_click_fixes_rules_out_old_solutions(oracle):
    nfs, mount, log, *others = variables = [
        Variable(name, ("no", "yes")) for name in ("nfs", "mount", "log", "p0", "p1", "p2", "p3")
    ]
    needs_log = viadom.any_of([*(each == "yes" for each in others), (nfs == "yes") & (mount == "yes")])
    rules = [(nfs == "yes").implies(mount == "yes"), (log == "yes").iff(needs_log)]
    kernel = Configurator(Network(variables, rules), oracle=oracle)
    kernel.assign("log", "no")
    assert dict(kernel.domains) == {**dict.fromkeys(kernel.domains, ("no",)), "mount": ("no", "yes")}


@pytest.mark.parametrize("oracle", ["auto", "mac", "sat"])
def test_the_solutions_of_other_customers_leave_no_dead_end(oracle):
    network = instances.network("feature-models/busybox.uvl")
    original = Configurator(network, oracle=oracle)
    for choice in (("MOUNT", 0), ("FEATURE_MOUNT_VERBOSE", 1), ("FEATURE_MOUNT_NFS", 1)):
        original.copy().assign(*choice)
    original.assign("FEATURE_SYSLOG", 0)
    assert original.domains["FEATURE_MOUNT_NFS"] == (0,)
    assert original.domains == viadom.enforce(network, assign={"FEATURE_SYSLOG": 0}, oracle="sat").domains

"""Made-up flow records, in memory and as files."""

from datetime import date, timedelta

import numpy as np

from headrace.engine.hydrology.records import FlowRecord


def days_from(start, count):
    return [start + timedelta(days=day) for day in range(count)]


def seasonal_flows(count, seed=1):
    """Flows in m3/s with three decimals, highest in July and lowest in January if they start on 1 January."""
    season = -np.cos(2 * np.pi * (np.arange(count) - 15) / 365.25)
    return np.round(np.exp(season + np.random.default_rng(seed).normal(0, 0.4, count)), 3)


def record_of(flow_m3s, start="2001-01-01", name="gauge.csv"):
    return FlowRecord(name, np.datetime64(start) + np.arange(len(flow_m3s)), np.asarray(flow_m3s, dtype=float))


def write_record(path, flows, heading="flow (m3/s)", start=date(2001, 1, 1)):
    rows = [f"{day},{flow}" for day, flow in zip(days_from(start, len(flows)), flows)]
    path.write_text("\n".join([f"date,{heading}", *rows]), encoding="utf-8")
    return path

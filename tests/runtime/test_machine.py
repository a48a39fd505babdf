from distprox.runtime import machine


def test_a_control_group_bounds_the_memory_and_the_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_groups", lambda _: [tmp_path])
    free = machine.spare_memory(1.0)
    (tmp_path / "memory.stat").write_text("anon 100\ninactive_file 300\n")
    (tmp_path / "memory.current").write_text("400\n")
    (tmp_path / "memory.max").write_text("max\n")
    assert machine.spare_memory(1.0) > free / 2 > 1000
    (tmp_path / "memory.max").write_text("1000\n")
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert machine.spare_memory(0.5) == 400
    assert machine.usable_cores() == 1

from dataclasses import replace


def change(workspace, label="Change", merge=False, **values):
    return workspace.apply(replace(workspace.scenario, **values), label, merge=merge)


def test_undo_leads_back_to_a_clean_plan_and_redo_away_from_it(workspace):
    change(workspace, seed=5)
    assert workspace.dirty
    workspace.undo_stack.undo()
    assert workspace.scenario.seed == 0 and not workspace.dirty
    workspace.undo_stack.redo()
    assert workspace.scenario.seed == 5 and workspace.dirty


def test_a_run_of_merged_changes_is_undone_as_one(workspace):
    for seed in (1, 2):
        change(workspace, "Seed", merge=True, seed=seed)
    change(workspace, "Tick", merge=True, tick_s=5.0)
    assert workspace.undo_stack.count() == 2
    workspace.undo_stack.undo()
    assert (workspace.scenario.seed, workspace.scenario.tick_s) == (2, 10.0)
    workspace.undo_stack.undo()
    assert workspace.scenario.seed == 0


def test_no_change_and_a_change_beyond_the_limits_leave_nothing_to_undo(workspace):
    told = []
    workspace.noticed.connect(told.append)
    assert not change(workspace)
    assert not change(workspace, seed=2**63)
    assert workspace.undo_stack.count() == 0
    assert len(told) == 1 and told[0].text.startswith("The seed must be")

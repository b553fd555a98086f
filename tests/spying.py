"""Tells a test whether a fast path was taken."""


def results_of(monkeypatch, owner, name):
    """A list that receives what each call of `owner.name` returns."""
    results, function = [], getattr(owner, name)

    def recording(*arguments, **keywords):
        results.append(result := function(*arguments, **keywords))
        return result

    monkeypatch.setattr(owner, name, recording)
    return results

"""`mbpf-layout --serve`: the page in a browser, and the server behind it.

server ─── app ── checking ── changes             the spec's text and its ideal response, at once
            └──── workers ── worker ── bench    previews, solves and files, in a process for each tab

An edit of the form passes down three layers:

    changes                       finds the edit's row by its id, and says what else changed (remarks)
    form, cells, lists, ports     decide which values change; places, rows and band_levels find them
    editing                       writes each value into the text (source), and reads the text back (tree)

In the browser, static/state.js holds the one state; spec.js changes it, and jobs.js shows its result.
"""

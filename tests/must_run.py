"""A small snapshot of dtf22 on which its readings and revisions disagree.

In portfolio P, A and then B nominate 50 each against a sale of 60, so 40 is taken back. B must run at 30.

    as published, newest first, down to zero   B is cut to 10 and stretched to 30; A keeps 50
    cut_floor=feasibility                      B is cut to 30, then A to 30
    consultation-2020, oldest first            A is cut to 10; B keeps 50

In portfolio Q, C nominates 10 against a sale of 10 at 23:10, after the gate of 23:03, and so has 0.
"""


def write(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def must_run(folder, years=(2024,)):
    def table(header, *rows):
        return "".join(f"{row}\n" for row in [header, *(row.format(y=year) for year in years for row in rows)])

    return write(
        folder,
        units="unit,portfolio\nA,P\nB,P\nC,Q\n",
        nominations=table(
            "unit,flow_day,period,quantity,registered_at",
            "A,{y}-03-12,1,50,{y}-03-11T16:00",
            "B,{y}-03-12,1,50,{y}-03-11T16:30",
            "C,{y}-03-12,1,10,{y}-03-11T23:10",
        ),
        margins=table(
            "unit,flow_day,period,step_up,step_down",
            "A,{y}-03-12,1,200,200",
            "B,{y}-03-12,1,200,-30",
            "C,{y}-03-12,1,200,200",
        ),
        positions=table("portfolio,flow_day,period,position", "P,{y}-03-12,1,-60", "Q,{y}-03-12,1,-10"),
    )

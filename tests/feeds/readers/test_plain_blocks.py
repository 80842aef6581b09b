from pidrp.feeds.readers import plain_blocks


def test_the_short_cut_reads_what_the_slow_way_does(plain, monkeypatch):
    rows = [f'"S, {n}",2027-03-08,{n}.5' for n in range(400)]
    rows[300:300] = ["", '"two\nlines",2027-03-08,1', "S,2027-03-08"]
    plain.write("demand", "\r\n".join(["Title", "site_id,date,quantity", *rows]))

    def read():
        with plain.stage("demand") as staged:
            cells = staged.connection.sql("SELECT _line, site_id, quantity FROM demand").fetchall()
            return cells, staged.feeds["demand"].log.results("demand")

    slowly = read()
    monkeypatch.setattr(plain_blocks, "BLOCK_CHARACTERS", 500)
    assert read() == slowly
    assert len(slowly[0]) == 401

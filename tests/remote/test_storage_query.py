def test_a_query_reads_the_objects_of_its_pattern(plain, bucket):
    bucket.put("in/north.csv", "code,day,qty\n0870,2027-03-08,2\n1,2027-03-08,3")
    bucket.put("in/south.csv", "code;day;qty\n870;08.03.2027;1,5")
    bucket.put("in/closed.csv", "shop,why\n1,fire")
    query = """SELECT code AS site_id, day AS date, qty AS quantity FROM demand
        WHERE code NOT IN (SELECT shop FROM closed)"""
    plain.source("demand", f"query = '''{query}'''", f"{bucket.url}/in/*.csv")
    assert plain.read("demand").select("site_id", "quantity").rows() == [("0870", 2), ("870", 1.5)]

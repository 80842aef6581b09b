-- Views hold absolute paths, and the columns of one version of pidrp. By this, pidrp notices that
-- the workspace was moved or copied, or that another version made the catalog.
CREATE SCHEMA pidrp;
CREATE VIEW pidrp.origin AS SELECT $folder AS folder, $version AS version;

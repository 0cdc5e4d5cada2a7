// How to reach private data. Each entry names the one place that it may be sent to.

export type S3Keys = Readonly<{ accessKeyId: string; secretAccessKey: string; sessionToken?: string }>;

/** For one bucket, or without `bucket` for each bucket at the endpoint. The default endpoint is Amazon's. */
export type S3Credential = Readonly<{
  kind: 's3';
  bucket?: string;
  endpoint?: string;
  region?: string;
  pathStyle?: boolean;
  requesterPays?: boolean;
  keys?: S3Keys;
}>;

export type AzureCredential = Readonly<{
  kind: 'azure';
  account: string;
  container?: string;
  endpoint?: string;
  sas?: string;
  /** The account key, for when there is no SAS token. */
  key?: string;
}>;

/** `token` is an OAuth access token. */
export type GcsCredential = Readonly<{ kind: 'gcs'; bucket?: string; endpoint?: string; token?: string }>;

/** `host` is the name node as URIs spell it, and `endpoint` the address of its WebHDFS. `token` needs a host. */
export type HdfsCredential = Readonly<{
  kind: 'hdfs';
  host?: string;
  endpoint?: string;
  user?: string;
  token?: string;
}>;

/** `origin` is a scheme, host and port. */
export type HeaderCredential = Readonly<{ kind: 'header'; origin: string; name: string; value: string }>;

export type Credential = S3Credential | AzureCredential | GcsCredential | HdfsCredential | HeaderCredential;

export type Credentials = readonly Credential[];

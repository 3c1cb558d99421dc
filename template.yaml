AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Gluelet. JSON dropped in S3 becomes partitioned Parquet tables in the Glue Data Catalog.

Parameters:
  JobsLocation:
    Type: String
    Default: ""
    AllowedPattern: ^(s3://[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]/[^*?$]*)?$
    Description: An S3 folder of job files, such as s3://my-bucket/jobs/. Leave it empty for the jobs in the package.
  ExistingRawBucket:
    Type: String
    Default: ""
    AllowedPattern: ^([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])?$
    Description: A bucket of this region to read, with EventBridge notifications turned on. Leave it empty to create a bucket.
  RawPrefixes:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: ^[A-Za-z0-9/_.-]*$
    Description: Only objects whose keys start with one of these invoke a function. Leave it empty for all.
  RawBucketKeyArn:
    Type: String
    Default: ""
    AllowedPattern: ^(arn:[a-z-]+:kms:[a-z0-9-]+:[0-9]{12}:key/.+)?$
    Description: The customer managed KMS key of the existing bucket, if it has one.
  ExistingLakeBucket:
    Type: String
    Default: ""
    AllowedPattern: ^([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])?$
    Description: A bucket for the tables' files. Leave it empty to create one.
  LakeBucketKeyArn:
    Type: String
    Default: ""
    AllowedPattern: ^(arn:[a-z-]+:kms:[a-z0-9-]+:[0-9]{12}:key/.+)?$
    Description: A customer managed KMS key of this region for the tables' files. Leave it empty for S3's own keys.
  SendEncryptionHeader:
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
    Description: Whether each write names its encryption, as some bucket policies demand.
  StreamArn:
    Type: String
    Default: ""
    AllowedPattern: ^(arn:[a-z-]+:kinesis:[a-z0-9-]+:[0-9]{12}:stream/[A-Za-z0-9_.-]+)?$
    Description: A Kinesis stream of this region to read. Leave it empty for no stream function.
  StreamKeyArn:
    Type: String
    Default: ""
    AllowedPattern: ^(arn:[a-z-]+:kms:[a-z0-9-]+:[0-9]{12}:key/.+)?$
    Description: The customer managed KMS key of that stream, if it has one.
  DatabaseName:
    Type: String
    Default: gluelet
    AllowedPattern: ^[a-z0-9_]{1,255}$
    Description: The Glue database of the tables. Jobs see it as GLUE_DATABASE.
  CreateDatabase:
    Type: String
    Default: "true"
    AllowedValues: ["true", "false"]
    Description: False if that database exists already.
  CatalogKeyArn:
    Type: String
    Default: ""
    AllowedPattern: ^(arn:[a-z-]+:kms:[a-z0-9-]+:[0-9]{12}:key/.+)?$
    Description: The KMS key of the Glue catalog, if its metadata is encrypted.
  LakeFormationGrants:
    Type: String
    Default: none
    AllowedValues: [none, database, database-and-bucket]
    Description: What Lake Formation should grant the functions. The bucket counts only if it is registered there.
  ScheduleExpression:
    Type: String
    Default: rate(1 hour)
    Description: How often every job looks for objects that no event delivered.
  CompactionSchedule:
    Type: String
    Default: rate(1 day)
    Description: How often the small files of every job's table are merged. With off, or empty, they are merged only on request.
  MaxConcurrency:
    Type: String
    Default: ""
    AllowedPattern: ^([2-9]|[1-9][0-9]{1,2}|1000)?$
    Description: The most functions that convert new objects at once, from 2 to 1000. Leave it empty for no limit.
  MemorySize:
    Type: Number
    Default: 2048
    MinValue: 256
    MaxValue: 10240
    Description: Megabytes for each function. Lambda gives one core for every 1,769.
  TemporaryStorage:
    Type: Number
    Default: 4096
    MinValue: 512
    MaxValue: 10240
    Description: Megabytes of /tmp for each function. SQL steps, Parquet sources and compaction copy their input there.
  Architecture:
    Type: String
    Default: x86_64
    AllowedValues: [x86_64, arm64]
    Description: The functions' processor. Give sam build the same value.
  SubnetIds:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: ^(subnet-[0-9a-f]+)?$
    Description: Subnets for the functions, from which they can reach S3 and Glue. Leave it empty for no VPC.
  SecurityGroupIds:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: ^(sg-[0-9a-f]+)?$
    Description: The functions' security groups in those subnets.
  PermissionsBoundary:
    Type: String
    Default: ""
    AllowedPattern: ^(arn:[a-z-]+:iam::([0-9]{12}|aws):policy/.+)?$
    Description: The ARN of a policy that bounds every role of the stack.
  ExtraPolicyArns:
    Type: CommaDelimitedList
    Default: ""
    AllowedPattern: ^(arn:[a-z-]+:iam::([0-9]{12}|aws):policy/.+)?$
    Description: Managed policies for the functions' role, such as one for a further bucket.
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653]
    Description: How long the functions' logs are kept.
  AlarmEmail:
    Type: String
    Default: ""
    Description: Who is told when an alarm rings.

Conditions:
  CreatesRawBucket: !Equals [!Ref ExistingRawBucket, ""]
  HasRawPrefixes: !Not [!Equals [!Join ["", !Ref RawPrefixes], ""]]
  NotifiesFunction: !And [!Condition CreatesRawBucket, !Not [!Condition HasRawPrefixes]]
  QueuesDrops: !Not [!Condition NotifiesFunction]
  HasMaxConcurrency: !Not [!Equals [!Ref MaxConcurrency, ""]]
  ReservesConcurrency: !And [!Condition HasMaxConcurrency, !Condition NotifiesFunction]
  HasJobsLocation: !Not [!Equals [!Ref JobsLocation, ""]]
  CreatesLakeBucket: !Equals [!Ref ExistingLakeBucket, ""]
  SendsEncryptionHeader: !Equals [!Ref SendEncryptionHeader, "true"]
  CreatesDatabase: !Equals [!Ref CreateDatabase, "true"]
  HasCatalogKey: !Not [!Equals [!Ref CatalogKeyArn, ""]]
  GrantsDatabase: !Not [!Equals [!Ref LakeFormationGrants, none]]
  GrantsBucket: !Equals [!Ref LakeFormationGrants, database-and-bucket]
  RunsInVpc: !Not [!Equals [!Join ["", !Ref SubnetIds], ""]]
  HasBoundary: !Not [!Equals [!Ref PermissionsBoundary, ""]]
  HasExtraPolicies: !Not [!Equals [!Join ["", !Ref ExtraPolicyArns], ""]]
  HasRawBucketKey: !Not [!Equals [!Ref RawBucketKeyArn, ""]]
  HasLakeBucketKey: !Not [!Equals [!Ref LakeBucketKeyArn, ""]]
  CompactsOnSchedule: !Not [!Or [!Equals [!Ref CompactionSchedule, ""], !Equals [!Ref CompactionSchedule, "off"]]]
  ReadsStream: !Not [!Equals [!Ref StreamArn, ""]]
  HasStreamKey: !Not [!Equals [!Ref StreamKeyArn, ""]]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

# The raw bucket's notification names the function. So whatever the function depends on spells the bucket's name out:
# a Ref would close a cycle. The name ends in the stack's id, since the stack's name may be too long or hold capitals.
Globals:
  Function:
    Runtime: provided.al2023
    Architectures: [!Ref Architecture]
    # `sam build` runs each function's ContextPath/Makefile in its ProjectRootDirectory. A deploy with no build can upload only this folder.
    CodeUri: dist/lambda/
    MemorySize: !Ref MemorySize
    EphemeralStorage:
      Size: !Ref TemporaryStorage
    Timeout: 900
    VpcConfig: !If [RunsInVpc, {SubnetIds: !Ref SubnetIds, SecurityGroupIds: !Ref SecurityGroupIds}, !Ref AWS::NoValue]
    Environment:
      Variables:
        GLUELET_JOBS: !If [HasJobsLocation, !Ref JobsLocation, jobs]
        GLUELET_S3_ENCRYPTION: !If [SendsEncryptionHeader, !If [HasLakeBucketKey, !Ref LakeBucketKeyArn, AES256], ""]
        RAW_BUCKET: !If [CreatesRawBucket, !Join ["-", [gluelet-raw, !Select [2, !Split ["/", !Ref AWS::StackId]]]], !Ref ExistingRawBucket]
        LAKE_BUCKET: !If [CreatesLakeBucket, !Ref LakeBucket, !Ref ExistingLakeBucket]
        GLUE_DATABASE: !If [CreatesDatabase, !Ref Database, !Ref DatabaseName]
        STREAM_ARN: !Ref StreamArn
        # Empty means AWS itself. `sam local invoke` overrides only the variables that are declared.
        AWS_ENDPOINT_URL: ""

Resources:
  IngestFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: makefile
      ProjectRootDirectory: ./
      ContextPath: !Sub infra/${Architecture}
    Properties:
      Description: Converts each new object.
      Handler: ingest
      # Behind a queue, the mapping keeps the limit. Throttling would use up the messages' tries.
      ReservedConcurrentExecutions: !If [ReservesConcurrency, !Ref MaxConcurrency, !Ref AWS::NoValue]
      Role: !GetAtt FunctionRole.Arn
      LoggingConfig:
        LogGroup: !Ref FunctionLogs
      EventInvokeConfig:
        MaximumRetryAttempts: 2
        DestinationConfig:
          OnFailure:
            Type: SQS
            Destination: !GetAtt FailureQueue.Arn

  IngestFunctionObjectDropPermission:
    Type: AWS::Lambda::Permission
    Condition: NotifiesFunction
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref IngestFunction
      Principal: s3.amazonaws.com
      SourceAccount: !Ref AWS::AccountId

  ScheduleFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: makefile
      ProjectRootDirectory: ./
      ContextPath: !Sub infra/${Architecture}
    Properties:
      Description: Converts what events missed, and finishes commits that were cut short.
      Handler: schedule
      Role: !GetAtt FunctionRole.Arn
      LoggingConfig:
        LogGroup: !Ref FunctionLogs
      EventInvokeConfig:
        # The next run is the retry.
        MaximumRetryAttempts: 0
        DestinationConfig:
          OnFailure:
            Type: SQS
            Destination: !GetAtt FailureQueue.Arn
      Events:
        Timer:
          Type: Schedule
          Properties:
            Schedule: !Ref ScheduleExpression

  CompactFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: makefile
      ProjectRootDirectory: ./
      ContextPath: !Sub infra/${Architecture}
    Properties:
      Description: Merges the small files of every job's table.
      Handler: compact
      Role: !GetAtt FunctionRole.Arn
      LoggingConfig:
        LogGroup: !Ref FunctionLogs
      EventInvokeConfig:
        MaximumRetryAttempts: 0
        DestinationConfig:
          OnFailure:
            Type: SQS
            Destination: !GetAtt FailureQueue.Arn
      Events:
        Timer:
          Type: Schedule
          Properties:
            Schedule: !If [CompactsOnSchedule, !Ref CompactionSchedule, rate(1 day)]
            State: !If [CompactsOnSchedule, ENABLED, DISABLED]

  BackfillFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: makefile
      ProjectRootDirectory: ./
      ContextPath: !Sub infra/${Architecture}
    Properties:
      Description: Converts one batch of a backfill.
      Handler: backfill
      Role: !GetAtt FunctionRole.Arn
      LoggingConfig:
        LogGroup: !Ref FunctionLogs

  Backfill:
    Type: AWS::Serverless::StateMachine
    Properties:
      DefinitionUri: infra/backfill.asl.json
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
      DefinitionSubstitutions:
        Partition: !Ref AWS::Partition
        RawBucket: !If [CreatesRawBucket, !Ref RawBucket, !Ref ExistingRawBucket]
        BackfillFunction: !GetAtt BackfillFunction.Arn
        FailureQueue: !Ref FailureQueue
      Policies:
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !If [CreatesRawBucket, !GetAtt RawBucket.Arn, !Sub "arn:${AWS::Partition}:s3:::${ExistingRawBucket}"]
            - Effect: Allow
              Action: lambda:InvokeFunction
              Resource: !GetAtt BackfillFunction.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: !GetAtt FailureQueue.Arn

  # Each batch is an execution of the same machine. Inside the machine's role, this would close a cycle.
  BackfillBatches:
    Type: AWS::IAM::RolePolicy
    Properties:
      RoleName: !Ref BackfillRole
      PolicyName: batches
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: states:StartExecution
            Resource: !Ref Backfill
          - Effect: Allow
            Action: [states:DescribeExecution, states:StopExecution]
            Resource:
              - !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:${Backfill.Name}:*
              - !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:${Backfill.Name}/*

  FunctionLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /gluelet/${AWS::StackName}
      RetentionInDays: !Ref LogRetentionDays

  FunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal:
              Service: lambda.amazonaws.com
            Action: sts:AssumeRole
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
      ManagedPolicyArns: !If [HasExtraPolicies, !Ref ExtraPolicyArns, !Ref AWS::NoValue]
      Policies:
        - PolicyName: gluelet
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              # Without ListBucket, S3 answers 403 for a missing key.
              - Sid: ReadRaw
                Effect: Allow
                Action: [s3:ListBucket, s3:GetObject, s3:GetObjectVersion]
                Resource:
                  - !Sub
                    - arn:${AWS::Partition}:s3:::${Raw}
                    - Raw: !If [CreatesRawBucket, !Join ["-", [gluelet-raw, !Select [2, !Split ["/", !Ref AWS::StackId]]]], !Ref ExistingRawBucket]
                  - !Sub
                    - arn:${AWS::Partition}:s3:::${Raw}/*
                    - Raw: !If [CreatesRawBucket, !Join ["-", [gluelet-raw, !Select [2, !Split ["/", !Ref AWS::StackId]]]], !Ref ExistingRawBucket]
              - Sid: WriteLake
                Effect: Allow
                Action: [s3:ListBucket, s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload]
                Resource:
                  - !If [CreatesLakeBucket, !GetAtt LakeBucket.Arn, !Sub "arn:${AWS::Partition}:s3:::${ExistingLakeBucket}"]
                  - !If [CreatesLakeBucket, !Sub "${LakeBucket.Arn}/*", !Sub "arn:${AWS::Partition}:s3:::${ExistingLakeBucket}/*"]
              - Sid: KeepCatalog
                Effect: Allow
                Action:
                  - glue:GetDatabase
                  - glue:GetTable
                  - glue:CreateTable
                  - glue:UpdateTable
                  - glue:GetPartitions
                  - glue:BatchCreatePartition
                  - glue:BatchUpdatePartition
                  - glue:BatchDeletePartition
                  # Glue may authorise a batch by the action on one partition.
                  - glue:CreatePartition
                  - glue:UpdatePartition
                  - glue:DeletePartition
                Resource:
                  - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:catalog
                  - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:database/${DatabaseName}
                  - !Sub arn:${AWS::Partition}:glue:${AWS::Region}:${AWS::AccountId}:table/${DatabaseName}/*
              - Sid: WriteLogs
                Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt FunctionLogs.Arn
              - Sid: KeepFailures
                Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt FailureQueue.Arn
              - !If
                - HasJobsLocation
                - Sid: ReadJobs
                  Effect: Allow
                  Action: [s3:ListBucket, s3:GetObject]
                  Resource:
                    - !Sub ["arn:${AWS::Partition}:s3:::${Bucket}", {Bucket: !Select [2, !Split ["/", !Sub "${JobsLocation}//"]]}]
                    - !Sub ["arn:${AWS::Partition}:s3:::${Folder}*", {Folder: !Join ["", !Split ["s3://", !Ref JobsLocation]]}]
                - !Ref AWS::NoValue
              - !If
                - HasCatalogKey
                - Sid: EncryptCatalog
                  Effect: Allow
                  Action: [kms:Decrypt, kms:Encrypt, kms:GenerateDataKey]
                  Resource: !Ref CatalogKeyArn
                - !Ref AWS::NoValue
              - !If
                - RunsInVpc
                # Lambda makes these calls with the function's role, and names no resource in them.
                - Sid: JoinVpc
                  Effect: Allow
                  Action:
                    - ec2:CreateNetworkInterface
                    - ec2:DescribeNetworkInterfaces
                    - ec2:DescribeSubnets
                    - ec2:DeleteNetworkInterface
                    - ec2:AssignPrivateIpAddresses
                    - ec2:UnassignPrivateIpAddresses
                  Resource: "*"
                - !Ref AWS::NoValue
              - !If
                - QueuesDrops
                - Sid: ReadDrops
                  Effect: Allow
                  Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                  Resource: !GetAtt DropQueue.Arn
                - !Ref AWS::NoValue
              - !If
                - HasRawBucketKey
                - Sid: DecryptRaw
                  Effect: Allow
                  Action: kms:Decrypt
                  Resource: !Ref RawBucketKeyArn
                - !Ref AWS::NoValue
              - !If
                - HasLakeBucketKey
                - Sid: EncryptLake
                  Effect: Allow
                  Action: [kms:Decrypt, kms:GenerateDataKey]
                  Resource: !Ref LakeBucketKeyArn
                - !Ref AWS::NoValue
              - !If
                - ReadsStream
                - Sid: ReadStream
                  Effect: Allow
                  Action: [kinesis:DescribeStream, kinesis:DescribeStreamSummary, kinesis:GetRecords, kinesis:GetShardIterator, kinesis:ListShards]
                  Resource: !Ref StreamArn
                - !Ref AWS::NoValue
              - !If
                - ReadsStream
                - Sid: KeepFailedBatches
                  Effect: Allow
                  Action: [s3:ListBucket, s3:PutObject]
                  Resource: [!GetAtt FailedBatches.Arn, !Sub "${FailedBatches.Arn}/*"]
                - !Ref AWS::NoValue
              - !If
                - HasStreamKey
                - Sid: DecryptStream
                  Effect: Allow
                  Action: kms:Decrypt
                  Resource: !Ref StreamKeyArn
                - !Ref AWS::NoValue

  # The data outlives the stack.
  RawBucket:
    Type: AWS::S3::Bucket
    Condition: CreatesRawBucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketName: !Join ["-", [gluelet-raw, !Select [2, !Split ["/", !Ref AWS::StackId]]]]
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration: {BlockPublicAcls: true, BlockPublicPolicy: true, IgnorePublicAcls: true, RestrictPublicBuckets: true}
      NotificationConfiguration: !If
        - NotifiesFunction
        - LambdaConfigurations:
            - {Event: "s3:ObjectCreated:*", Function: !GetAtt IngestFunction.Arn}
            - {Event: "s3:ObjectRestore:Completed", Function: !GetAtt IngestFunction.Arn}
        - EventBridgeConfiguration: {EventBridgeEnabled: true}
      # S3 tries the permission as it takes the notification. DependsOn can have no condition, so a tag makes it wait.
      Tags: !If [NotifiesFunction, [{Key: "gluelet:after", Value: !Ref IngestFunctionObjectDropPermission}], !Ref AWS::NoValue]

  RawBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Condition: CreatesRawBucket
    Properties:
      Bucket: !Ref RawBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: RequireTls
            Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt RawBucket.Arn, !Sub "${RawBucket.Arn}/*"]
            Condition:
              Bool: {"aws:SecureTransport": "false"}

  LakeBucket:
    Type: AWS::S3::Bucket
    Condition: CreatesLakeBucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketName: !Join ["-", [gluelet-lake, !Select [2, !Split ["/", !Ref AWS::StackId]]]]
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - !If
            - HasLakeBucketKey
            # Without a bucket key, each of a commit's small objects would cost a call to KMS.
            - BucketKeyEnabled: true
              ServerSideEncryptionByDefault: {SSEAlgorithm: "aws:kms", KMSMasterKeyID: !Ref LakeBucketKeyArn}
            - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration: {BlockPublicAcls: true, BlockPublicPolicy: true, IgnorePublicAcls: true, RestrictPublicBuckets: true}
      LifecycleConfiguration:
        Rules:
          - Id: PartsOfKilledFunctions
            Status: Enabled
            AbortIncompleteMultipartUpload: {DaysAfterInitiation: 1}

  LakeBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Condition: CreatesLakeBucket
    Properties:
      Bucket: !Ref LakeBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: RequireTls
            Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt LakeBucket.Arn, !Sub "${LakeBucket.Arn}/*"]
            Condition:
              Bool: {"aws:SecureTransport": "false"}

  Database:
    Type: AWS::Glue::Database
    Condition: CreatesDatabase
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      CatalogId: !Ref AWS::AccountId
      DatabaseInput:
        Name: !Ref DatabaseName

  DatabaseGrant:
    Type: AWS::LakeFormation::PrincipalPermissions
    Condition: GrantsDatabase
    Properties:
      Principal: {DataLakePrincipalIdentifier: !GetAtt FunctionRole.Arn}
      Resource:
        Database: {CatalogId: !Ref AWS::AccountId, Name: !If [CreatesDatabase, !Ref Database, !Ref DatabaseName]}
      Permissions: [CREATE_TABLE, DESCRIBE]
      PermissionsWithGrantOption: []

  TablesGrant:
    Type: AWS::LakeFormation::PrincipalPermissions
    Condition: GrantsDatabase
    # Lake Formation refuses two changes to one database at a time.
    DependsOn: DatabaseGrant
    Properties:
      Principal: {DataLakePrincipalIdentifier: !GetAtt FunctionRole.Arn}
      Resource:
        Table: {CatalogId: !Ref AWS::AccountId, DatabaseName: !Ref DatabaseName, TableWildcard: {}}
      Permissions: [ALTER, DELETE, DESCRIBE, INSERT, SELECT]
      PermissionsWithGrantOption: []

  BucketGrant:
    Type: AWS::LakeFormation::PrincipalPermissions
    Condition: GrantsBucket
    Properties:
      Principal: {DataLakePrincipalIdentifier: !GetAtt FunctionRole.Arn}
      Resource:
        DataLocation:
          CatalogId: !Ref AWS::AccountId
          ResourceArn: !If [CreatesLakeBucket, !GetAtt LakeBucket.Arn, !Sub "arn:${AWS::Partition}:s3:::${ExistingLakeBucket}"]
      Permissions: [DATA_LOCATION_ACCESS]
      PermissionsWithGrantOption: []

  # An existing bucket, or chosen prefixes: EventBridge, then a queue, which lets one invocation convert many objects.
  DropRule:
    Type: AWS::Events::Rule
    Condition: QueuesDrops
    Properties:
      EventPattern: !If
        - HasRawPrefixes
        # CloudFormation cannot map a list to objects, so this pattern is put together as text.
        - !Sub
          - >-
            {"source": ["aws.s3"], "detail-type": ["Object Created", "Object Restore Completed"],
            "detail": {"bucket": {"name": ["${Raw}"]}, "object": {"key": [{"prefix": "${Prefixes}"}]}}}
          - Raw: !If [CreatesRawBucket, !Ref RawBucket, !Ref ExistingRawBucket]
            Prefixes: !Join ['"}, {"prefix": "', !Ref RawPrefixes]
        - source: [aws.s3]
          detail-type: [Object Created, Object Restore Completed]
          detail:
            bucket:
              name: [!Ref ExistingRawBucket]
      Targets:
        - Id: Drops
          Arn: !GetAtt DropQueue.Arn

  DropQueue:
    Type: AWS::SQS::Queue
    Condition: QueuesDrops
    Properties:
      SqsManagedSseEnabled: true
      # Six times the function's timeout plus the batching window, as Lambda advises.
      VisibilityTimeout: 5410
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt FailureQueue.Arn
        maxReceiveCount: 5

  DropQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Condition: QueuesDrops
    Properties:
      Queues: [!Ref DropQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal:
              Service: events.amazonaws.com
            Action: sqs:SendMessage
            Resource: !GetAtt DropQueue.Arn
            Condition:
              ArnEquals: {"aws:SourceArn": !GetAtt DropRule.Arn}

  DropBatches:
    Type: AWS::Lambda::EventSourceMapping
    Condition: QueuesDrops
    Properties:
      FunctionName: !Ref IngestFunction
      EventSourceArn: !GetAtt DropQueue.Arn
      BatchSize: 100
      MaximumBatchingWindowInSeconds: 10
      ScalingConfig: !If [HasMaxConcurrency, {MaximumConcurrency: !Ref MaxConcurrency}, !Ref AWS::NoValue]
      FunctionResponseTypes: [ReportBatchItemFailures]

  StreamFunction:
    Type: AWS::Serverless::Function
    Condition: ReadsStream
    Metadata:
      BuildMethod: makefile
      ProjectRootDirectory: ./
      ContextPath: !Sub infra/${Architecture}
    Properties:
      Description: Converts each batch of a Kinesis stream.
      Handler: stream
      Role: !GetAtt FunctionRole.Arn
      LoggingConfig:
        LogGroup: !Ref FunctionLogs

  StreamBatches:
    Type: AWS::Lambda::EventSourceMapping
    Condition: ReadsStream
    Properties:
      FunctionName: !Ref StreamFunction
      EventSourceArn: !Ref StreamArn
      StartingPosition: TRIM_HORIZON
      # Each batch is a commit, and at least one file.
      BatchSize: 10000
      MaximumBatchingWindowInSeconds: 30
      # A shard's commits go one after another, so a second batch at a time would only race the first.
      ParallelizationFactor: 1
      FunctionResponseTypes: [ReportBatchItemFailures]
      BisectBatchOnFunctionError: true
      MaximumRetryAttempts: 100
      DestinationConfig:
        OnFailure:
          Destination: !GetAtt FailedBatches.Arn

  # A queue would be told only which records were given up. A bucket gets the records, and tells the queue.
  FailedBatches:
    Type: AWS::S3::Bucket
    Condition: ReadsStream
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - !If
            - HasLakeBucketKey
            - ServerSideEncryptionByDefault: {SSEAlgorithm: "aws:kms", KMSMasterKeyID: !Ref LakeBucketKeyArn}
            - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration: {BlockPublicAcls: true, BlockPublicPolicy: true, IgnorePublicAcls: true, RestrictPublicBuckets: true}
      # A direct notification would start with a test event, and so ring the alarm.
      NotificationConfiguration:
        EventBridgeConfiguration: {EventBridgeEnabled: true}

  FailedBatchesPolicy:
    Type: AWS::S3::BucketPolicy
    Condition: ReadsStream
    Properties:
      Bucket: !Ref FailedBatches
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: RequireTls
            Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt FailedBatches.Arn, !Sub "${FailedBatches.Arn}/*"]
            Condition:
              Bool: {"aws:SecureTransport": "false"}

  FailedBatchesRule:
    Type: AWS::Events::Rule
    Condition: ReadsStream
    Properties:
      EventPattern:
        source: [aws.s3]
        detail-type: [Object Created]
        detail:
          bucket:
            name: [!Ref FailedBatches]
      Targets:
        - Id: Failures
          Arn: !GetAtt FailureQueue.Arn

  FailureQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Condition: ReadsStream
    Properties:
      Queues: [!Ref FailureQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal:
              Service: events.amazonaws.com
            Action: sqs:SendMessage
            Resource: !GetAtt FailureQueue.Arn
            Condition:
              ArnEquals: {"aws:SourceArn": !GetAtt FailedBatchesRule.Arn}

  StreamLagAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: ReadsStream
    Properties:
      AlarmDescription: The stream function is over an hour behind. Records that expire from the stream unread are lost.
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions:
        - Name: FunctionName
          Value: !Ref StreamFunction
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 3600000
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # Records that a job refuses do not fail their batch, and so never reach the failure queue.
  RefusedRecords:
    Type: AWS::Logs::MetricFilter
    Condition: ReadsStream
    Properties:
      LogGroupName: !Ref FunctionLogs
      FilterPattern: '"set aside" "/refused/"'
      MetricTransformations:
        - MetricNamespace: Gluelet
          MetricName: !Sub ${AWS::StackName}-refused
          MetricValue: "1"

  RefusedRecordsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: ReadsStream
    Properties:
      AlarmDescription: !Sub A job set records of the stream aside. The log group ${FunctionLogs} names the file and the cause.
      Namespace: Gluelet
      MetricName: !Sub ${AWS::StackName}-refused
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # Nor does a wrong job fail the events of the others.
  WrongJobs:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref FunctionLogs
      FilterPattern: "{ $.wrongJobs > 0 }"
      MetricTransformations:
        - MetricNamespace: Gluelet
          MetricName: !Sub ${AWS::StackName}-wrong-jobs
          MetricValue: "1"

  WrongJobsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: !Sub A job file is wrong, and its job does not run. The log group ${FunctionLogs} names the file and the cause.
      Namespace: Gluelet
      MetricName: !Sub ${AWS::StackName}-wrong-jobs
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  FailureQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  FailureAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: !Sub An event failed for good. The log group ${FunctionLogs} names the object and the cause.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions:
        - Name: QueueName
          Value: !GetAtt FailureQueue.QueueName
      Statistic: Maximum
      Period: 60
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # Not encrypted: CloudWatch cannot publish under SNS's own key, and an alarm holds no data.
  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties:
      TopicArn: !Ref AlarmTopic
      Protocol: email
      Endpoint: !Ref AlarmEmail

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      DashboardBody: !Sub
        - |
          {"widgets": [
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Rows", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SEARCH('{Gluelet,function} MetricName=\"rows\" (${Functions})', 'Sum')"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Source objects", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SEARCH('{Gluelet,function} MetricName=\"objects\" (${Functions})', 'Sum')"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Source bytes", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SEARCH('{Gluelet,function} MetricName=\"bytes\" (${Functions})', 'Sum')"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Corrupt and rescued rows", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SUM(SEARCH('{Gluelet,function} MetricName=\"corrupt\" (${Functions})', 'Sum'))", "label": "corrupt"}],
              [{"expression": "SUM(SEARCH('{Gluelet,function} MetricName=\"rescued\" (${Functions})', 'Sum'))", "label": "rescued"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Errors", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SEARCH('{AWS/Lambda,FunctionName} MetricName=\"Errors\" (${Functions})', 'Sum')"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Throttles", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SEARCH('{AWS/Lambda,FunctionName} MetricName=\"Throttles\" (${Functions})', 'Sum')"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Longest invocation (ms)", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SEARCH('{AWS/Lambda,FunctionName} MetricName=\"Duration\" (${Functions})', 'Maximum')"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Average work (ms)", "region": "${AWS::Region}", "period": 300, "metrics": [
              [{"expression": "SEARCH('{Gluelet,function} MetricName=\"duration\" (${Functions})', 'Average')"}]]}},
            {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Events in the failure queue", "region": "${AWS::Region}", "period": 300, "metrics": [
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${FailureQueue.QueueName}", {"stat": "Maximum"}]]}},
            {"type": "log", "width": 24, "height": 6, "properties": {"title": "Latest errors", "region": "${AWS::Region}", "view": "table",
              "query": "SOURCE '${FunctionLogs}' | filter level = 'ERROR' | fields @timestamp, function, errors.0 | sort @timestamp desc | limit 20"}}
          ]}
        - Functions: !Join
            - " OR "
            - - !Sub \"${IngestFunction}\"
              - !Sub \"${ScheduleFunction}\"
              - !Sub \"${CompactFunction}\"
              - !Sub \"${BackfillFunction}\"
              - !If [ReadsStream, !Sub '\"${StreamFunction}\"', !Ref AWS::NoValue]

Outputs:
  RawBucketName:
    Description: Drop JSON here.
    Value: !If [CreatesRawBucket, !Ref RawBucket, !Ref ExistingRawBucket]
  LakeBucketName:
    Description: The tables' files.
    Value: !If [CreatesLakeBucket, !Ref LakeBucket, !Ref ExistingLakeBucket]
  DatabaseName:
    Description: The tables' database in Glue and Athena.
    Value: !Ref DatabaseName
  FunctionRoleArn:
    Description: The functions' role, for key policies, bucket policies and Lake Formation.
    Value: !GetAtt FunctionRole.Arn
  ScheduleFunctionName:
    Description: Invoke it with {} to run every job now.
    Value: !Ref ScheduleFunction
  FailedBatchesBucketName:
    Condition: ReadsStream
    Description: The batches of the stream that Lambda gave up, with their records.
    Value: !Ref FailedBatches
  BackfillArn:
    Description: The state machine that converts a whole prefix.
    Value: !Ref Backfill
  FailureQueueUrl:
    Description: Events that failed for good.
    Value: !Ref FailureQueue
  AlarmTopicArn:
    Description: Subscribe to hear of failures.
    Value: !Ref AlarmTopic
  DashboardName:
    Description: The stack's dashboard in CloudWatch.
    Value: !Ref Dashboard
